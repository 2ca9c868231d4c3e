package valuation

import "strconv"

// formPools numbers the sets of trades that no total tells apart.
func formPools(book []*valued, labels []string) {
	pools := map[string]int{}
	var key []byte
	for _, v := range book {
		key = strconv.AppendQuote(key[:0], v.underlying)
		for _, label := range labels {
			key = strconv.AppendQuote(key, v.labels[label])
		}
		if pools[string(key)] == 0 {
			pools[string(key)] = len(pools) + 1
		}
		v.pool = pools[string(key)]
	}
}
