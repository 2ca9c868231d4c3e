package numeric

import (
	"math"

	"github.com/lockstep-mc/lockstep/kernels"
)

// Complex stands in for complex128, whose products Go may fuse.
type Complex struct{ Re, Im float64 }

// Plus returns z + w.
func (z Complex) Plus(w Complex) Complex { return Complex{z.Re + w.Re, z.Im + w.Im} }

// Minus returns z - w.
func (z Complex) Minus(w Complex) Complex { return Complex{z.Re - w.Re, z.Im - w.Im} }

// Scale returns x z.
func (z Complex) Scale(x float64) Complex { return Complex{float64(x * z.Re), float64(x * z.Im)} }

// Times returns z w.
func (z Complex) Times(w Complex) Complex {
	return Complex{float64(z.Re*w.Re) - float64(z.Im*w.Im), float64(z.Re*w.Im) + float64(z.Im*w.Re)}
}

// Over returns z / w.
func (z Complex) Over(w Complex) Complex { return z.Times(Complex{w.Re, -w.Im}).Scale(1 / w.norm()) }

// Abs returns |z|.
func (z Complex) Abs() float64 { return math.Sqrt(z.norm()) }

func (z Complex) norm() float64 { return Square(z.Re) + Square(z.Im) }

// Sqrt returns the root of z with a positive real part, for z other than zero.
func (z Complex) Sqrt() Complex {
	larger := math.Sqrt((z.Abs() + math.Abs(z.Re)) / 2)
	if z.Re >= 0 {
		return Complex{larger, z.Im / (2 * larger)}
	}
	return Complex{math.Abs(z.Im) / (2 * larger), math.Copysign(larger, z.Im)}
}

// Exp returns e**z. Its error is about 1e-16 times the angle.
func (z Complex) Exp() Complex {
	quarters := math.Round(z.Im / (math.Pi / 2))
	angle := z.Im - float64(quarters*(math.Pi/2))
	cos, sin := 1.0, 1.0
	for n := 16.0; n > 0; n -= 2 {
		cos, sin = 1-float64(cos*(angle*angle/(n*(n-1)))), 1-float64(sin*(angle*angle/(n*(n+1))))
	}
	turned := Complex{cos, sin * angle}
	for range int64(quarters) & 3 {
		turned = Complex{-turned.Im, turned.Re}
	}
	return turned.Scale(kernels.Exp(z.Re))
}

// Log returns the principal logarithm of z, for z off the negative real axis.
func (z Complex) Log() Complex {
	// Halving the angle four times leaves a tangent below 0.2, for which the series of the arctangent is short.
	tangent := z.Im / (z.Abs() + z.Re)
	for range 3 {
		tangent /= 1 + math.Sqrt(1+Square(tangent))
	}
	series := 0.0
	for n := 23.0; n > 0; n -= 2 {
		series = 1/n - float64(tangent*tangent*series)
	}
	return Complex{float64(kernels.Log(z.norm()) / 2), float64(16 * tangent * series)}
}
