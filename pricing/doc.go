// Package pricing prices books of trades by simulation. [Price] gives the prices of one book, and a [Pricer] keeps a
// book on several underlyings, with its Greeks, scenarios and totals. [Formula], [PDE] and [VannaVolga] give second opinions.
// Package job prices a job file, and package errkind tells errors apart.
//
// A trade's simulated numbers depend on the trade, the market, the model and the [Options], to the last bit. They do not depend
// on the simulator, on its threads, or on the other trades, though trades share their paths wherever they can.
package pricing
