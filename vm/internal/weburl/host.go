package weburl

import (
	"encoding/binary"
	"math"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/headroom/headroom/vm/internal/chars"
)

const (
	forbiddenInHost = "\x00\t\n\r #/:<>?@[\\]^|"
	// longestUnicodeDomain bounds the work of IDNA, which cannot poll. DNS allows 253 bytes.
	longestUnicodeDomain = 16 << 10
	longestIPv6          = len("0000:0000:0000:0000:0000:0000:255.255.255.255")
)

var (
	forbiddenInDomain = controlSet.with(forbiddenInHost + "%")

	// uts46 has the options that the standard gives to Unicode's ToASCII.
	uts46 = sync.OnceValue(func() *idna.Profile {
		return idna.New(idna.MapForLookup(), idna.BidiRule(), idna.Transitional(false), idna.StrictDomainName(false), idna.CheckHyphens(false))
	})
)

// setHostname gives u a host, if the text is one that its scheme allows.
func (p Parser) setHostname(u *URL, text string) bool {
	host, ok := p.host(text, u.isSpecial())
	if u.Scheme == fileScheme && (text == "" || host == "localhost") {
		host, ok = "", true
	}
	if ok {
		u.Hostname, u.HasHost = host, true
	}
	return ok
}

// host is the host parser and the host serializer.
func (p Parser) host(text string, special bool) (string, bool) {
	if address, bracketed := strings.CutPrefix(text, "["); bracketed {
		address, closed := strings.CutSuffix(address, "]")
		address, ok := ipv6(address)
		return "[" + address + "]", closed && ok
	}
	if !special {
		return p.encode(text, &controlSet), !strings.ContainsAny(text, forbiddenInHost)
	}
	if strings.Contains(text, "%") {
		text = string(p.decode([]byte(text), '+'))
	}
	domain, ok := toASCII(text)
	if !ok || domain == "" || p.encodedLen(domain, &forbiddenInDomain) != int64(len(domain)) {
		return "", false
	}
	if labels := strings.TrimSuffix(domain, "."); isNumeric(labels[strings.LastIndexByte(labels, '.')+1:]) {
		return ipv4(labels)
	}
	return domain, true
}

func toASCII(domain string) (string, bool) {
	if chars.IsASCII(domain) {
		return strings.ToLower(domain), true
	}
	if len(domain) > longestUnicodeDomain || !utf8.ValidString(domain) {
		return "", false
	}
	ascii, err := uts46().ToASCII(domain)
	return ascii, err == nil
}

// isNumeric reports whether the last label of a domain, in lower case, makes it an IPv4 address.
func isNumeric(label string) bool {
	if digits, isHex := strings.CutPrefix(label, "0x"); isHex {
		return strings.TrimLeft(digits, decimalDigits+"abcdef") == ""
	}
	return label != "" && strings.TrimLeft(label, decimalDigits) == ""
}

// ipv4 reads up to four numbers, of which the last fills the bytes that are left.
func ipv4(text string) (string, bool) {
	var address uint64
	for shift := 24; shift >= 0; shift -= 8 {
		part, rest, more := strings.Cut(text, ".")
		n, ok := ipv4Number(part)
		switch {
		case !ok, more && n > math.MaxUint8, n>>(shift+8) != 0:
			return "", false
		case !more:
			var octets [4]byte
			binary.BigEndian.PutUint32(octets[:], uint32(address|n))
			return netip.AddrFrom4(octets).String(), true
		}
		address, text = address|n<<shift, rest
	}
	return "", false
}

func ipv4Number(text string) (uint64, bool) {
	radix := 10
	if digits, isHex := strings.CutPrefix(text, "0x"); isHex {
		text, radix = "0"+digits, 16
	} else if strings.HasPrefix(text, "0") {
		radix = 8
	}
	n, err := strconv.ParseUint(text, radix, 32)
	return n, err == nil
}

// ipv6 returns the canonical form of an address. The standard has no zones, and never writes a dotted tail.
func ipv6(text string) (string, bool) {
	if len(text) > longestIPv6 {
		return "", false
	}
	address, err := netip.ParseAddr(text)
	if err != nil || !address.Is6() || address.Zone() != "" {
		return "", false
	}
	if address.Is4In6() {
		octets := address.As4()
		piece := func(at int) string { return strconv.FormatUint(uint64(binary.BigEndian.Uint16(octets[at:])), 16) }
		return "::ffff:" + piece(0) + ":" + piece(2), true
	}
	return address.String(), true
}
