package x86

import "fmt"

func (p *printer) gather(mnemonic, index, ones, result string) {
	address := fmt.Sprintf("(%s)(%s*%d)", tableRegister, index, p.isa.laneBytes())
	if p.isa.evex {
		p.line("KXNORW", "K0", "K0", ones)
		p.line(mnemonic, address, ones, result)
		return
	}
	p.line("VPCMPEQQ", ones, ones, ones)
	p.line(mnemonic, ones, address, result)
}

// row loads each lane's entries side by side, and transposes them. That takes a third of the time of three gathers.
// The offset, if any, goes before each address.
func (p *printer) row(offset, indices string, results, temporaries []string) {
	// A lane's index is fetched with its first entry, and stays in its register for the later ones.
	isHeld := p.heldIndices == indices && !p.isa.evex
	p.heldIndices = indices
	address := func(lane, bytes int) string {
		register := fmt.Sprint("R", 10+lane%4)
		if bytes == 0 && !isHeld {
			p.line("MOVQ", fmt.Sprint(wordBytes*lane, "+", indices), register)
		}
		return fmt.Sprintf("%s%d(%s)(%s*8)", offset, bytes, tableRegister, register)
	}
	a, b, c, d, spare := results[0], results[1], results[2], temporaries[0], temporaries[1]
	if !p.isa.evex {
		for i, r := range []string{d, spare, c, b} {
			p.line("VMOVUPD", address(i%2, i/2*16), low(r))
			p.line("VINSERTF128", "$1", address(i%2+2, i/2*16), r, r)
		}
		p.line("VUNPCKLPD", b, c, c)
		p.line("VUNPCKLPD", spare, d, a)
		p.line("VUNPCKHPD", spare, d, b)
		return
	}
	for i, r := range []string{a, b, c, d} {
		lane := i/2*4 + i%2
		p.line("VBROADCASTF64X4", address(lane, 0), r)
		p.line("VINSERTF64X4", "$1", address(lane+2, 0), r, r)
	}
	p.line("VUNPCKLPD", b, a, spare)
	p.line("VUNPCKHPD", b, a, b)
	p.line("VUNPCKHPD", d, c, a)
	p.line("VUNPCKLPD", d, c, d)
	p.line("VSHUFF64X2", "$0x88", a, b, b)
	p.line("VSHUFF64X2", "$0x88", d, spare, a)
	p.line("VSHUFF64X2", "$0xdd", d, spare, c)
}

// singleRow is row for single precision, in which a lane's entries fill one 128-bit block of a vector.
func (p *printer) singleRow(indices string, results, temporaries []string) {
	first, insert := "VBROADCASTF128", "VINSERTF128"
	if p.isa.evex {
		first, insert = "VBROADCASTF32X4", "VINSERTF32X4"
	}
	a, b, c, d, spare := results[0], results[1], results[2], temporaries[0], temporaries[1]
	for block := range p.isa.bytes / 16 {
		for i, r := range []string{a, b, c, d} {
			register := fmt.Sprint("R", 10+i)
			p.line("MOVL", fmt.Sprint(16*block+4*i, "+", indices), register)
			if address := fmt.Sprintf("(%s)(%s*4)", tableRegister, register); block == 0 {
				p.line(first, address, r)
			} else {
				p.line(insert, fmt.Sprint("$", block), address, r, r)
			}
		}
	}
	p.line("VUNPCKLPS", b, a, spare)
	p.line("VUNPCKHPS", b, a, a)
	p.line("VUNPCKLPS", d, c, b)
	p.line("VUNPCKHPS", d, c, c)
	p.line("VUNPCKLPD", c, a, c)
	p.line("VUNPCKLPD", b, spare, a)
	p.line("VUNPCKHPD", b, spare, b)
}
