package weburl

import "strings"

// These are the setters of the URL class. One that is given what it cannot use changes nothing.

// SetProtocol changes the scheme, but not between a special one and another.
func (p Parser) SetProtocol(u *URL, value string) {
	scheme, _, found := cutScheme(p.withoutBreaks(value) + ":")
	_, special := defaultPort(scheme)
	switch {
	case !found, special != u.isSpecial():
	case scheme == fileScheme && (u.hasCredentials() || u.Port != ""):
	case u.Scheme == fileScheme && u.Hostname == "":
	default:
		u.Scheme = scheme
		u.setPort(u.Port)
	}
}

func (u *URL) canHaveCredentialsOrPort() bool { return u.Hostname != "" && u.Scheme != fileScheme }

// SetUsername changes the username.
func (p Parser) SetUsername(u *URL, value string) {
	if u.canHaveCredentialsOrPort() {
		u.Username = p.encode(value, &userinfoSet)
	}
}

// SetPassword changes the password.
func (p Parser) SetPassword(u *URL, value string) {
	if u.canHaveCredentialsOrPort() {
		u.Password = p.encode(value, &userinfoSet)
	}
}

// SetHost changes the hostname, and the port if there is one.
func (p Parser) SetHost(u *URL, value string) { p.changeHost(u, value, true) }

// SetHostname changes the hostname.
func (p Parser) SetHostname(u *URL, value string) { p.changeHost(u, value, false) }

func (p Parser) changeHost(u *URL, value string, takesPort bool) {
	host, _ := cutBefore(p.withoutBreaks(value), u.slashes()+"?#")
	switch hostname, port, hasPort := cutPort(host); {
	case u.hasOpaquePath():
	case u.Scheme == fileScheme:
		p.setHostname(u, host)
	case hasPort && !takesPort, hostname == "" && (hasPort || u.hasCredentials() || u.Port != ""):
	case p.setHostname(u, hostname):
		u.changePort(port)
	}
}

// SetPort changes the port, or with nothing removes it.
func (p Parser) SetPort(u *URL, value string) {
	if value == "" {
		u.Port = ""
	} else if u.canHaveCredentialsOrPort() {
		u.changePort(p.withoutBreaks(value))
	}
}

// changePort takes the digits that a text begins with, if any.
func (u *URL) changePort(text string) {
	if digits := text[:len(text)-len(strings.TrimLeft(text, decimalDigits))]; digits != "" {
		u.setPort(digits)
	}
}

// SetPathname changes a path that is not opaque.
func (p Parser) SetPathname(u *URL, value string) {
	if !u.hasOpaquePath() {
		p.absolutePath(u, p.withoutBreaks(value))
	}
}

// SetSearch changes the query, or with nothing removes it.
func (p Parser) SetSearch(u *URL, value string) {
	if u.Query = ""; value != "" {
		u.Query = p.query(u, p.withoutBreaks(strings.TrimPrefix(value, "?")))
	}
}

// SetHash changes the fragment, or with nothing removes it.
func (p Parser) SetHash(u *URL, value string) {
	if u.Fragment = ""; value != "" {
		u.Fragment = "#" + p.encode(p.withoutBreaks(strings.TrimPrefix(value, "#")), &fragmentSet)
	}
}
