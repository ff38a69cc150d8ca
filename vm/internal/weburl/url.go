// Package weburl parses, changes and serialises URLs as the WHATWG URL Standard does.
//
// The standard's parser is a machine that takes a code point at a time. This one cuts the text
// at its delimiters, from the outside in, and gives the same results. Its time and its scratch
// space are linear in the input, which must be UTF-8.
package weburl

import "strings"

// URL is a URL record. Each component is as it is serialised.
type URL struct {
	Scheme, Username, Password string
	Hostname, Port             string
	// HasHost tells an empty host from none.
	HasHost bool
	Path    string
	// Query and Fragment begin with their delimiters, or are empty if they are null.
	Query, Fragment string
}

const fileScheme = "file"

// defaultPort also reports whether a scheme is special.
func defaultPort(scheme string) (port string, special bool) {
	switch scheme {
	case "http", "ws":
		return "80", true
	case "https", "wss":
		return "443", true
	case "ftp":
		return "21", true
	}
	return "", scheme == fileScheme
}

func (u *URL) isSpecial() bool {
	_, special := defaultPort(u.Scheme)
	return special
}

// slashes returns the characters that separate the segments of the path.
func (u *URL) slashes() string {
	if u.isSpecial() {
		return `/\`
	}
	return "/"
}

func (u *URL) hasOpaquePath() bool { return !u.HasHost && !strings.HasPrefix(u.Path, "/") }

func (u *URL) hasCredentials() bool { return u.Username != "" || u.Password != "" }

// Host returns the hostname and the port.
func (u *URL) Host() string {
	if u.Port == "" {
		return u.Hostname
	}
	return u.Hostname + ":" + u.Port
}

// String is the URL serializer.
func (u *URL) String() string {
	var authority string
	switch {
	case u.Password != "":
		authority = "//" + u.Username + ":" + u.Password + "@" + u.Host()
	case u.Username != "":
		authority = "//" + u.Username + "@" + u.Host()
	case u.HasHost:
		authority = "//" + u.Host()
	case strings.HasPrefix(u.Path, "//"):
		authority = "/." // Without it the path would read as a host.
	}
	return u.Scheme + ":" + authority + u.Path + u.Query + u.Fragment
}

// Split undoes String, and checks nothing.
func Split(href string) (u URL) {
	href, u.Fragment = cutBefore(href, "#")
	href, u.Query = cutBefore(href, "?")
	u.Scheme, href, _ = strings.Cut(href, ":")
	if href, u.HasHost = strings.CutPrefix(href, "//"); !u.HasHost {
		if u.Path = href; strings.HasPrefix(href, "/.//") {
			u.Path = href[len("/."):]
		}
		return u
	}
	href, u.Path = cutBefore(href, "/")
	if credentials, host, found := strings.Cut(href, "@"); found {
		u.Username, u.Password, _ = strings.Cut(credentials, ":")
		href = host
	}
	u.Hostname, u.Port, _ = cutPort(href)
	return u
}

// cutBefore cuts a text before the first of some characters, or at its end.
func cutBefore(text, delimiters string) (before, rest string) {
	if n := strings.IndexAny(text, delimiters); n >= 0 {
		return text[:n], text[n:]
	}
	return text, ""
}

// cutPort cuts at the first colon outside brackets.
func cutPort(host string) (hostname, port string, found bool) {
	inBrackets := false
	for n := range len(host) {
		switch c := host[n]; {
		case c == '[' || c == ']':
			inBrackets = c == '['
		case c == ':' && !inBrackets:
			return host[:n], host[n+1:], true
		}
	}
	return host, "", false
}

// Origin returns the serialisation of a URL's origin.
func (p Parser) Origin(u *URL) string {
	if u.Scheme == "blob" {
		if inner, ok := p.Parse(u.Path, nil); ok && (inner.Scheme == "http" || inner.Scheme == "https") {
			u = &inner
		}
	}
	if !u.isSpecial() || u.Scheme == fileScheme {
		return "null"
	}
	return u.Scheme + "://" + u.Host()
}
