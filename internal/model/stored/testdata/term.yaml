market: {spot: 100, domestic: 3%, vols: [{expiry: 0.5, atm: 20%}, {expiry: 1, atm: 25%, rr25: -2%, bf25: 0.5%}], conventions: {strangle: smile}}
model: {type: black-scholes, barriers: term-structure}
