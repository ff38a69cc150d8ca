package syntax

// Disposal says what becomes of the value of a constant when its scope is left.
type Disposal uint8

// The disposals.
const (
	NoDisposal    Disposal = iota
	SyncDisposal           // using
	AsyncDisposal          // await using
)

// atUsing reports whether a using or an await using declaration begins here.
func (p *parser) atUsing(inForHead bool) bool {
	awaits := p.inAsync && p.tok.isWord("await")
	if !awaits && !p.tok.isWord("using") {
		return false
	}
	off, tok, prevEnd := p.off, p.tok, p.prevEnd
	defer func() { p.off, p.tok, p.prevEnd = off, tok, prevEnd }()
	if awaits {
		if p.next(); p.tok.newline || !p.tok.isWord("using") {
			return false
		}
	}
	if p.next(); p.tok.newline || p.tok.kind != tIdent {
		return false
	}
	// In for (using of x), using is a variable.
	if inForHead && !awaits && p.tok.isWord("of") {
		p.next()
		return p.tok.isEquals()
	}
	return true
}

// usingKeywords passes all but the last word of using or await using.
func (p *parser) usingKeywords() Disposal {
	if p.tok.isWord("using") {
		return SyncDisposal
	}
	p.yieldOrAwait, p.awaits = p.tok.start, true
	p.next()
	return AsyncDisposal
}

// refuseUsing checks a list of statements that has no scope of its own to end with.
func (p *parser) refuseUsing(list []Stmt, where string) {
	for _, s := range list {
		if decl, ok := s.(*VarDecl); ok && decl.Disposal != NoDisposal {
			p.fail(decl.Pos, "a using declaration %s needs a block around it", where)
		}
	}
}
