package fingerprint

import (
	"cmp"
	"go/build/constraint"
	"go/scanner"
	"go/token"
	"strconv"
	"strings"
)

// tokensOf returns what a compiler sees of a source: its tokens and directives, without
// comments or layout. Go's assembly has the same comments and strings, so this serves for it too.
func tokensOf(source []byte) (tokens []byte) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, scanner.ScanComments)
	// Whether a list ends with a separator depends on its line breaks, so a separator waits for the next token.
	separator := ""
	for {
		_, kind, text := s.Scan()
		switch {
		case kind == token.EOF:
			return tokens
		case kind == token.COMMENT && !strings.HasPrefix(text, "//go:") && !constraint.IsPlusBuild(text):
		case kind == token.COMMA, kind == token.SEMICOLON:
			separator += kind.String()
		default:
			if kind != token.RPAREN && kind != token.RBRACK && kind != token.RBRACE {
				tokens = append(tokens, separator...)
			}
			tokens, separator = strconv.AppendQuote(tokens, cmp.Or(text, kind.String())), ""
		}
	}
}
