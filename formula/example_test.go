package formula_test

import (
	"fmt"
	"log"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func ExampleBlack() {
	rates, err := market.FlatCurve(0.05)
	if err != nil {
		log.Fatal(err)
	}
	g, err := formula.Black(market.Market{Spot: 100, Domestic: rates}, market.VolType{}, market.Call, 100, 1, 0.2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("price %.4f, delta %.4f, gamma %.6f, theta %.4f\n", g.Spot.Value, g.Spot.Delta, g.Spot.Gamma, g.Theta)
	// Output: price 10.4506, delta 0.6368, gamma 0.018762, theta -6.4140
}

func ExampleHeston() {
	model := models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}
	price, err := formula.Heston(model, 100, formula.European{Option: market.Call, Strike: 110, Expiry: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.8f\n", price)
	// Output: 3.30231862
}

func ExampleCEV() {
	model := formula.CEV{Forward: 0.04, Alpha: 0.04, Beta: 0.1, Boundary: formula.Absorbing}
	mass, err := model.MassAtZero(3)
	if err != nil {
		log.Fatal(err)
	}
	density, err := model.Density(0.03, 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("absorbed %.4f, density %.4f\n", mass, density)
	// Output: absorbed 0.4152, density 5.3064
}

// With no correlation the price is exact. Here Hagan's expansion, which any other correlation gets, has broken down.
func ExampleSABR() {
	for _, rho := range []float64{0, 1e-9} {
		model := models.SABR{Alpha: 0.4, Beta: 0.3, Rho: rho, Nu: 0.6}
		price, exact, err := formula.SABR(model, 0.05, formula.European{Option: market.Call, Strike: 0.05, Expiry: 1})
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Printf("%.4f %v\n", price, exact)
	}
	// Output:
	// 0.0394 true
	// strike: the SABR expansion is out of its range: its density is negative there; simulate instead
}

func ExampleSABRGreeks() {
	risk, err := formula.SABRGreeks(models.SABR{Alpha: 0.04, Beta: 0.5, Rho: -0.3, Nu: 0.4}, 0.03, market.Call, 0.03, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Hagan %.3f, Bartlett %.3f\n", risk.Delta, risk.BartlettDelta)
	// Output: Hagan 0.547, Bartlett 0.499
}

func ExampleVannaVolga() {
	smile, err := formula.NewVannaVolga(1.1076, 1, [3]market.Quote{
		{Strike: 1.0323, Vol: 0.1137},
		{Strike: 1.1136, Vol: 0.1038},
		{Strike: 1.1913, Vol: 0.1002},
	})
	if err != nil {
		log.Fatal(err)
	}
	vol, err := smile.Vol(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", vol)
	// Output: 0.1271
}

// At long expiries Hagan's formula admits arbitrage at low strikes.
func ExampleImpliedDensity() {
	model, black := models.SABR{Alpha: 0.05, Beta: 0.5, Rho: -0.3, Nu: 0.4}, market.VolType{}
	smile := func(strike float64) (float64, error) { return model.ImpliedVol(black, 0.03, strike, 20) }
	density, err := formula.ImpliedDensity(smile, black, 0.03, 20, []float64{0.001, 0.005, 0.01, 0.02, 0.04})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(density.Warning())
	// Output: the smile admits arbitrage: its density is negative for strikes from 0.001 to 0.016525
}
