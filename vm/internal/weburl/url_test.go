package weburl

import (
	"strings"
	"testing"
	"unicode/utf8"
)

var parser = Parser{Poll: func() {}}

// An empty result is a failure.
var references = []struct{ input, base, want string }{
	{" HT\tTP://u:p:q@r@EXAMPLE.test:080/a/%2e./b\\c?d'#e` ", "", "http://u:p%3Aq%40r@example.test/b/c?d%27#e%60"},
	{"https:///\\host", "", "https://host/"},
	{"http:x", "http://h/a/b?q#f", "http://h/a/x"},
	{"https:x", "http://h/a/b", "https://x/"},
	{"", "http://h/a?q#f", "http://h/a?q"},
	{"?", "http://h/a?q", "http://h/a?"},
	{"\\/other/..", "ws://h/", "ws://other/"},
	{"\\x", "app://h/a/b", "app://h/a/\\x"},
	{"x", "app://h", "app://h/x"},
	{"/.//p", "app:/", "app:/.//p"},
	{"#f", "mailto:a?q", "mailto:a?q#f"},
	{"?q", "mailto:a", ""},
	{"data:a  #f", "", "data:a %20#f"},
	{"file://localhost/c|/../x", "", "file:///c:/x"},
	{"file://d:/x", "", "file:///d:/x"},
	{"/x", "file://h/c:/a", "file://h/c:/x"},
	{"e|", "file:///c:/a/b", "file:///e:"},
	{"http://0x7f.010.257./", "", "http://127.8.1.1/"},
	{"http://1.2.3.256", "", ""},
	{"http://1.2.3.4.5", "", ""},
	{"http://name.09", "", ""},
	{"http://[0:0:1:0:0:0:1.2.3.4]:1", "", "http://[0:0:1::102:304]:1/"},
	{"http://[::FFFF:1.2.3.4]", "", "http://[::ffff:102:304]/"},
	{"http://[::1%25zone]", "", ""},
	{"http://Fa%C3%9F。ｄｅ", "", "http://xn--fa-hia.de/"},
	{"http://a%2Fb", "", ""},
	{"http://" + strings.Repeat("é.", longestUnicodeDomain), "", ""},
	{"app://É%", "", "app://%C3%89%"},
	{"app://u@", "", ""},
	{"http://h:65536", "", ""},
	{"http://h:+1", "", ""},
	{"no scheme", "", ""},
}

func resolve(input, base string) (URL, bool) {
	if against, ok := parser.Parse(base, nil); ok {
		return parser.Parse(input, &against)
	}
	return parser.Parse(input, nil)
}

func TestParse(t *testing.T) {
	for _, r := range references {
		if u, ok := resolve(r.input, r.base); ok != (r.want != "") || ok && u.String() != r.want {
			t.Errorf("%.80q against %q: got %q, %v; want %q", r.input, r.base, u.String(), ok, r.want)
		}
	}
}

type setter func(Parser, *URL, string)

func TestSetters(t *testing.T) {
	for _, c := range []struct {
		href        string
		set         setter
		value, want string
	}{
		{"http://h:443/", Parser.SetProtocol, "HTTPS:ignored", "https://h/"},
		{"http://h/", Parser.SetProtocol, "app", "http://h/"},
		{"http://h/", Parser.SetPassword, "a:b", "http://:a%3Ab@h/"},
		{"file://h/", Parser.SetUsername, "a", "file://h/"},
		{"http://h:1/", Parser.SetHost, "new:2x/y", "http://new:2/"},
		{"http://h:1/", Parser.SetHost, "new:99999", "http://new:1/"},
		{"http://h:1/", Parser.SetHostname, "new:2", "http://h:1/"},
		{"app:/.//p", Parser.SetHostname, "", "app:////p"},
		{"http://h:1/", Parser.SetPort, "", "http://h/"},
		{"http://h/?q", Parser.SetPathname, "a?b/../c#", "http://h/c%23?q"},
		{"mailto:a", Parser.SetPathname, "b", "mailto:a"},
		{"http://h/#f", Parser.SetSearch, "??#", "http://h/??%23#f"},
		{"http://h/#f", Parser.SetHash, "", "http://h/"},
	} {
		u := Split(c.href)
		if c.set(parser, &u, c.value); u.String() != c.want {
			t.Errorf("%s with %q: got %s, want %s", c.href, c.value, u.String(), c.want)
		}
	}
}

func TestLongWorkPolls(t *testing.T) {
	const length = 64 * pollEvery
	for _, input := range []string{"a:" + strings.Repeat("é", length/2), "a:/" + strings.Repeat("/", length), "http://" + strings.Repeat("%41", length/3)} {
		polls := 0
		if _, ok := (Parser{Poll: func() { polls++ }}).Parse(input, nil); !ok || polls < 32 {
			t.Errorf("%.12s...: %d polls, %v", input, polls, ok)
		}
	}
}

// FuzzURL checks that a serialisation is ASCII, and gives back its record.
func FuzzURL(f *testing.F) {
	for n, r := range references {
		f.Add(r.input[:min(len(r.input), 100)], r.base, r.want, uint8(n))
	}
	setters := []setter{
		Parser.SetProtocol, Parser.SetUsername, Parser.SetPassword, Parser.SetHost, Parser.SetHostname,
		Parser.SetPort, Parser.SetPathname, Parser.SetSearch, Parser.SetHash,
	}
	f.Fuzz(func(t *testing.T, input, base, value string, which uint8) {
		u, ok := resolve(input, base)
		if !ok || !utf8.ValidString(input) || !utf8.ValidString(base) || !utf8.ValidString(value) {
			return
		}
		if again, ok := parser.Parse(u.String(), nil); !ok || again != u {
			t.Fatalf("%#v is parsed again as %#v, %v", u, again, ok)
		}
		setters[int(which)%len(setters)](parser, &u, value)
		if href := u.String(); Split(href) != u || strings.ContainsFunc(href, func(r rune) bool { return r < ' ' || r > '~' }) {
			t.Fatalf("%#v is split as %#v", u, Split(href))
		}
		if decoded := parser.FormDecode(AppendFormEncoded(nil, []byte(value))); string(decoded) != value {
			t.Fatalf("%q comes back from a form as %q", value, decoded)
		}
	})
}
