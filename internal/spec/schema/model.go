package schema

import (
	"maps"
	"slices"
)

// typed is a mapping whose other keys depend on its type, or that type alone.
func typed(description string, types map[string]node) (either node, names []string) {
	names = slices.Sorted(maps.Keys(types))
	var cases []node
	for _, name := range names {
		keys := types[name]["properties"].(fields).and(fields{"type": {}})
		cases = append(cases, when(whose(name), types[name].with("properties", keys)))
	}
	either = is("object", "string").needs("type").with("properties", fields{"type": word(description, names...)}).with("allOf", cases)
	return either.with("examples", names), names // which an editor offers before anything is typed
}

func model() node {
	either, names := typed("The family of the model.", map[string]node{
		"black-scholes": mapping(fields{
			"vol":      number("Default the term structure of the at-the-money vols."),
			"barriers": word("The vol of barriers and touches. Default single-vol, that of the expiry.", "single-vol", "term-structure"),
		}),
		"heston":    heston(),
		"sabr":      sabr(),
		"td-sabr":   timeDependentSABR(),
		"local-vol": mapping(localVol()),
		"slv":       mapping(particleMethod()),
		"hull-white": mapping(shortRate().and(fields{
			"coterminal": time("Fit sigma only to the swaptions whose swaps end at this time."),
		})).needs("mean_reversion"),
		"hw-dupire": hybrid(),
		"bond-dupire": mapping(fields{
			"cashflows": cashflows(), "mean_reversion": number("Hull-White's."), "sigma": number("Hull-White's."),
			"seed": count(0, "Of the fit's own paths. Default 0."),
		}).needs("cashflows", "mean_reversion", "sigma"),
	})
	savedModel := node{"pattern": `[./\\]`, "description": "The file of a model that lockstep calibrate --out has saved."}
	return either.with("if", is("string")).with("then", node{"anyOf": []node{{"enum": names}, savedModel}})
}

func base() node {
	kappa, xi := number("The log vol's mean reversion."), number("The vol of vol.")
	states := count(2, "Default 5.").with("maximum", 9)
	either, names := typed("The stochastic vol under the leverage.", map[string]node{
		"heston":       heston(),
		"td-sabr":      timeDependentSABR(),
		"exp-ou":       mapping(fields{"kappa": kappa, "xi": xi, "rho": correlation("the spot and its vol")}),
		"markov-chain": mapping(fields{"kappa": kappa, "xi": xi, "states": states}),
		"mixed":        mapping(fields{"spread": number("The standard deviation of the log vol."), "states": states}),
	})
	return either.with("if", is("string")).with("then", node{"enum": names})
}

func correlation(of string) node { return within(-1, 1, "The correlation of "+of+".") }

func heston() node {
	return mapping(fields{
		"v0": number("Today's variance."), "kappa": number("Its mean reversion."), "theta": number("The variance that it reverts to."),
		"xi": number("The vol of the variance."), "rho": correlation("the spot and its variance"),
		"weights": word("Of the fit. Default relative; vol is plain least squares on the implied vols.", "relative", "vol"),
	})
}

func backbone() fields {
	return fields{
		"beta":  within(0, 1, "The power of the forward: 0 is normal, and 1 lognormal. Default 0.5."),
		"shift": number("Added to the forward. Default the conventions' vol_shift."),
	}
}

func sabr() node {
	return mapping(backbone().and(fields{
		"alpha": number("Today's vol."), "rho": correlation("the forward and its vol"), "nu": number("The vol of vol."),
		"boundary": word("At zero. Default free for beta 0, and else absorbing.", "absorbing", "free"),
		"fit":      word("Default free. atm solves alpha from the at-the-money vol. simulation is only for rates.", "free", "atm", "simulation"),
		"horizon":  time("The delivery of the forward that given parameters describe. Default 0."),
	})).with("dependencies", map[string][]string{"alpha": {"beta"}})
}

func timeDependentSABR() node {
	return mapping(backbone().and(fields{
		"expiries": times("The quoted ones to fit. Default all."),
		"skew":     word("How the correlation is averaged over time. Default moment.", "moment", "average"),
	}))
}

func localVol() fields {
	return fields{
		"smile":  word("The shape between one expiry's quotes. Default spline.", "spline", "sabr", "svi", "polynomial"),
		"method": word("Default bootstrap, which cannot have arbitrage. formula is Dupire's.", "bootstrap", "formula"),
	}
}

func particleMethod() fields {
	return localVol().and(fields{
		"base":      defined("base").about("The stochastic vol. Default a mild exp-ou for slv, and none for hw-dupire."),
		"mixing":    within(0, 2, "Scales the vol of vol: 0 is local vol. Default 1."),
		"horizon":   time("The time to fit up to. Default the longest trade's expiry."),
		"particles": count(1000, "Of the fit. Default 262144."),
		"seed":      count(0, "Of the particles. Default 0."),
	})
}

func shortRate() fields {
	return fields{
		"mean_reversion": within(-1, 10, "Of the short rate."),
		"sigma":          numberOrTable("The short rate's normal vol, or its pieces.", fields{"end": cell(aTime), "sigma": cell("The vol until then.")}),
		"history":        table("Past short rates, from which sigma is estimated.", fields{"date": cell("A past date."), "rate": cell("Its short rate.")}),
	}
}

func hybrid() node {
	rate := defined("short_rate").about("The Hull-White rate of this currency, with a sigma or a history.")
	return mapping(particleMethod().and(fields{
		"domestic": rate, "foreign": rate,
		"correlation": mapping(fields{
			"spot_domestic": correlation("the spot and the domestic rate"), "spot_foreign": correlation("the spot and the foreign rate"),
			"domestic_foreign": correlation("the two rates"),
		}).about("Each is 0 by default."),
		"local_vol": number("A constant, in place of the calibration."),
	})).needs("domestic", "foreign")
}

func cashflows() node {
	return table("The bond's payments.", fields{"date": cell(aTime), "amount": cell("Paid then.")})
}
