// Package reference prices options by other methods than the engine's: closed
// forms, quadrature and finite differences. Tests and the convergence study use
// it for expected values, and the product's closed forms are built on it, so it
// shares no code with the simulation that it checks.
//
// Throughout, sign is +1 for a call and -1 for a put, and an absent barrier is
// lower = 0 or upper = +Inf. A spot on a barrier has touched it. Times are in
// years, rates are continuously compounded, and prices are discounted and per
// unit notional. Inputs are not validated, and the last bits of a result may
// differ between platforms.
package reference
