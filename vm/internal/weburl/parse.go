package weburl

import (
	"bytes"
	"strconv"
	"strings"
)

// A Parser reads URLs and their parts.
type Parser struct {
	// Poll is called often during long work, which it may end by a panic.
	Poll func()
}

// pollEvery is the number of bytes between two polls.
const pollEvery = 1 << 14

func (p Parser) pollAt(n int) {
	if n%pollEvery == pollEvery-1 {
		p.Poll()
	}
}

// Parse is the basic URL parser. The base may be nil.
func (p Parser) Parse(input string, base *URL) (u URL, ok bool) {
	input = p.withoutBreaks(strings.TrimFunc(input, func(r rune) bool { return r <= ' ' }))
	input, fragment := cutBefore(input, "#")
	input, query := cutBefore(input, "?")
	scheme, rest, absolute := cutScheme(input)
	if !absolute {
		if base == nil || base.hasOpaquePath() && (input != "" || query != "" || fragment == "") {
			return URL{}, false
		}
		scheme, rest = base.Scheme, input
	}
	if u.Scheme = scheme; base != nil && (base.Scheme != scheme || absolute && !u.isSpecial()) {
		base = nil
	}
	switch {
	case base != nil && rest == "":
		u, ok = *base, true
	case scheme == fileScheme:
		ok = p.file(&u, rest, base)
	case u.isSpecial() && (base == nil || countSlashes(rest, u.slashes()) == 2):
		ok = p.authorityAndPath(&u, strings.TrimLeft(rest, u.slashes()))
	case strings.HasPrefix(rest, "//"):
		ok = p.authorityAndPath(&u, rest[2:])
	case base != nil:
		u, ok = *base, true
		u.Query = ""
		p.resolvePath(&u, rest)
	case strings.HasPrefix(rest, "/"):
		u.Path, ok = p.path(&u, nil, rest[1:]), true
	default:
		// A space at the end would be lost if the query and the fragment were taken away.
		if u.Path, ok = p.encode(rest, &controlSet), true; strings.HasSuffix(rest, " ") {
			u.Path = u.Path[:len(u.Path)-1] + "%20"
		}
	}
	if query != "" {
		u.Query = p.query(&u, query[1:])
	}
	u.Fragment = p.encode(fragment, &fragmentSet)
	return u, ok
}

// withoutBreaks removes tabs and newlines.
func (p Parser) withoutBreaks(text string) string {
	first := strings.IndexAny(text, "\t\n\r")
	if first < 0 {
		return text
	}
	kept := append(make([]byte, 0, len(text)), text[:first]...)
	for n := first; n < len(text); n++ {
		if p.pollAt(n); text[n] != '\t' && text[n] != '\n' && text[n] != '\r' {
			kept = append(kept, text[n])
		}
	}
	return string(kept)
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return c >= '0' && c <= '9' }

func cutScheme(input string) (scheme, rest string, found bool) {
	for n := range len(input) {
		switch c := input[n]; {
		case isLetter(c), n > 0 && (isDigit(c) || c == '+' || c == '-' || c == '.'):
		case n > 0 && c == ':':
			return strings.ToLower(input[:n]), input[n+1:], true
		default:
			return "", "", false
		}
	}
	return "", "", false
}

// countSlashes returns how many slashes a text begins with, up to two.
func countSlashes(text, slashes string) (n int) {
	for n < min(2, len(text)) && strings.IndexByte(slashes, text[n]) >= 0 {
		n++
	}
	return n
}

func (p Parser) authorityAndPath(u *URL, text string) (ok bool) {
	host, path := cutBefore(text, u.slashes())
	at := strings.LastIndexByte(host, '@')
	if at >= 0 {
		username, password, _ := strings.Cut(host[:at], ":")
		u.Username, u.Password = p.encode(username, &userinfoSet), p.encode(password, &userinfoSet)
	}
	hostname, port, hasPort := cutPort(host[at+1:])
	if hostname == "" && (at >= 0 || hasPort) || !p.setHostname(u, hostname) || !u.setPort(port) {
		return false
	}
	p.absolutePath(u, path)
	return true
}

// setPort takes digits, or nothing.
func (u *URL) setPort(digits string) bool {
	if digits != "" {
		port, err := strconv.ParseUint(digits, 10, 16)
		if err != nil {
			return false
		}
		digits = strconv.FormatUint(port, 10)
	}
	if usual, _ := defaultPort(u.Scheme); digits == usual {
		digits = ""
	}
	u.Port = digits
	return true
}

// file reads what follows "file:". The base is nil or a file.
func (p Parser) file(u *URL, text string, base *URL) bool {
	u.HasHost = true
	slashes := countSlashes(text, u.slashes())
	text = text[slashes:]
	first, path := cutBefore(text, u.slashes())
	if base != nil && slashes < 2 {
		u.Hostname = base.Hostname
	}
	var start []byte
	switch {
	case isDriveLetter(first):
	case slashes == 2:
		p.absolutePath(u, path)
		return p.setHostname(u, first)
	case base == nil:
	case slashes == 0:
		start = u.shorten([]byte(base.Path))
	default:
		if drive, _ := cutBefore(base.Path[1:], "/"); isDriveLetter(drive) {
			start = []byte("/" + drive)
		}
	}
	u.Path = p.path(u, start, text)
	return true
}

func isDriveLetter[S string | []byte](segment S) bool {
	return len(segment) == 2 && isLetter(segment[0]) && (segment[1] == ':' || segment[1] == '|')
}

// absolutePath is the path start state.
func (p Parser) absolutePath(u *URL, text string) {
	if u.Path = ""; text != "" || u.isSpecial() || !u.HasHost {
		u.Path = p.path(u, nil, text[min(1, countSlashes(text, u.slashes())):])
	}
}

// resolvePath applies a reference that has no authority to the path of its base.
func (p Parser) resolvePath(u *URL, reference string) {
	if countSlashes(reference, u.slashes()) > 0 {
		p.absolutePath(u, reference)
	} else {
		u.Path = p.path(u, u.shorten([]byte(u.Path)), reference)
	}
}

// shorten removes the last segment of a path, unless that is only a drive.
func (u *URL) shorten(path []byte) []byte {
	if len(path) == 0 || u.Scheme == fileScheme && isDriveLetter(path[1:]) {
		return path
	}
	return path[:bytes.LastIndexByte(path, '/')]
}

// path is the path state: it adds the segments of a text to a path.
func (p Parser) path(u *URL, path []byte, text string) string {
	for slashes := u.slashes(); ; {
		p.Poll()
		segment, rest := cutBefore(text, slashes)
		switch dots := countDots(segment); {
		case dots > 0:
			if dots == 2 {
				path = u.shorten(path)
			}
			if rest == "" {
				path = append(path, '/')
			}
		case u.Scheme == fileScheme && len(path) == 0 && isDriveLetter(segment):
			path = append(path, '/', segment[0], ':')
		default:
			path = append(append(path, '/'), p.encode(segment, &pathSet)...)
		}
		if rest == "" {
			return string(path)
		}
		text = rest[1:]
	}
}

// countDots returns 1 for a single-dot segment, 2 for a double-dot segment, and otherwise 0.
func countDots(segment string) int {
	for dots := 1; dots <= 2; dots++ {
		switch {
		case strings.HasPrefix(segment, "."):
			segment = segment[1:]
		case strings.HasPrefix(segment, "%2e"), strings.HasPrefix(segment, "%2E"):
			segment = segment[3:]
		default:
			return 0
		}
		if segment == "" {
			return dots
		}
	}
	return 0
}

func (p Parser) query(u *URL, text string) string {
	if u.isSpecial() {
		return "?" + p.encode(text, &specialQuerySet)
	}
	return "?" + p.encode(text, &querySet)
}
