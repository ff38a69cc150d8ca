package mtrace

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

type address uint64

const null address = 0

// A sign is the character that says what a line records.
type sign byte

const (
	signAlloc        sign = '+'
	signFree         sign = '-'
	signResizeFrom   sign = '<'
	signResizeTo     sign = '>'
	signFailedResize sign = '!'
	signStart        sign = 'S' // of "= Start"
	signEnd          sign = 'E' // of "= End"

	callSigns = "+-<>!"
)

// A record is one line.
type record struct {
	sign    sign
	address address
	size    uint64
}

// parseLine parses a line that has no space at its ends.
func parseLine(line []byte) (record, error) {
	if bytes.IndexByte(line, 0) >= 0 {
		return record{}, errors.New("binary data: want an mtrace log, plain or gzipped")
	}
	if string(line) == "= Start" || string(line) == "= End" {
		return record{sign: sign(line[2])}, nil
	}
	// A caller is a path and a symbol, which can hold anything, so look from the right.
	at := len(line) - 1
	for at >= 0 && !isSignAt(line, at) {
		at--
	}
	if at < 0 || at > 0 && line[0] != '@' {
		return record{}, fmt.Errorf("not a line of an mtrace log: %s", excerpt(line))
	}
	if holdsCall(line[:at]) {
		return record{}, fmt.Errorf("two lines have run together: %s", excerpt(line))
	}
	rec := record{sign: sign(line[at])}
	field, rest := cutField(line[at+1:])
	if string(field) != "(nil)" {
		n, err := parseHex(field, "address")
		if err != nil {
			return record{}, err
		}
		rec.address = address(n)
	}
	if rec.sign != signFree && rec.sign != signResizeFrom {
		var err error
		field, rest = cutField(rest)
		if rec.size, err = parseHex(field, "size"); err != nil {
			return record{}, err
		}
	}
	if len(rest) > 0 {
		return record{}, fmt.Errorf("unexpected %s at the end of the line", excerpt(bytes.TrimSpace(rest)))
	}
	return rec, nil
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// isSignAt reports whether line[i] is the sign of a call, and a field by itself.
func isSignAt(line []byte, i int) bool {
	return (i == 0 || isBlank(line[i-1])) && (i+1 == len(line) || isBlank(line[i+1])) &&
		strings.IndexByte(callSigns, line[i]) >= 0
}

// holdsCall reports whether what should be only a caller has "] SIGN 0x" in it.
func holdsCall(caller []byte) bool {
	for {
		_, rest, found := bytes.Cut(caller, []byte("] "))
		if !found || len(rest) == 0 {
			return false
		}
		if isSignAt(rest, 0) && bytes.HasPrefix(rest[1:], []byte(" 0x")) {
			return true
		}
		caller = rest
	}
}

func cutField(text []byte) (field, rest []byte) {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	end := 0
	for end < len(text) && !isBlank(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

// parseHex reads what %#lx writes, which has no prefix for zero.
func parseHex(field []byte, what string) (uint64, error) {
	switch {
	case len(field) == 0:
		return 0, fmt.Errorf("the %s is missing", what)
	case string(field) == "0":
		return 0, nil
	case len(field) > 2 && field[0] == '0' && (field[1] == 'x' || field[1] == 'X'):
		if n, err := strconv.ParseUint(string(field[2:]), 16, 64); err == nil {
			return n, nil
		}
	}
	return 0, fmt.Errorf("bad %s %s: want 0x and up to 16 hexadecimal digits", what, excerpt(field))
}

func excerpt(text []byte) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%q...", text[:most])
	}
	return fmt.Sprintf("%q", text)
}

// lazily compiles a pattern when it is first used, and so not as every command starts.
func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var (
	wholeCaller = lazily(`^@.*\[0x[[:xdigit:]]+\]\s*`)
	startOfCall = lazily(`^(@[^\x00]*|=( [A-Za-z]{0,4})?|[-+<>!](\s+(0x?|0x[[:xdigit:]]{1,16}|\([nil]{0,3}\)?)){0,2})?$`)
)

// isStartOfLine reports whether text could be a line that has lost its end.
func isStartOfLine(text []byte) bool {
	return startOfCall().Match(text[len(wholeCaller().Find(text)):])
}
