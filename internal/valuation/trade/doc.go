// Package trade defines the types of trade. Each lives in one file, with its columns, its checks, its timeline and its
// payoff. docs/adding-a-trade-type.md walks through one.
//
// A [Type] reads a [Row] of a book into a [Product]. A product states its [Contract], which is all that the valuation
// knows of it. Times are in years from today, and amounts are per unit of notional, in domestic currency.
// Package pricing documents the terms of the products that it exports.
package trade
