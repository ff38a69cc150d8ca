package charset

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

type encoding struct {
	// labels are the standard's, with the name first.
	labels string
	table  *charmap.Charmap
}

// The index of x/text is not used, since it would link the tables of Chinese, Japanese and Korean.
var encodings = [...]encoding{
	UTF8:    {"utf-8 utf8 unicode-1-1-utf-8 unicode11utf8 unicode20utf8 x-unicode20utf8", nil},
	UTF16LE: {"utf-16le utf-16 csunicode iso-10646-ucs-2 ucs-2 unicode unicodefeff", nil},
	UTF16BE: {"utf-16be unicodefffe", nil},
	{"windows-1252 ansi_x3.4-1968 ascii cp1252 cp819 csisolatin1 ibm819 iso-8859-1 iso-ir-100 iso8859-1 iso88591 iso_8859-1 iso_8859-1:1987 l1 latin1 us-ascii x-cp1252", charmap.Windows1252},
	{"ibm866 866 cp866 csibm866", charmap.CodePage866},
	{"iso-8859-2 csisolatin2 iso-ir-101 iso8859-2 iso88592 iso_8859-2 iso_8859-2:1987 l2 latin2", charmap.ISO8859_2},
	{"iso-8859-3 csisolatin3 iso-ir-109 iso8859-3 iso88593 iso_8859-3 iso_8859-3:1988 l3 latin3", charmap.ISO8859_3},
	{"iso-8859-4 csisolatin4 iso-ir-110 iso8859-4 iso88594 iso_8859-4 iso_8859-4:1988 l4 latin4", charmap.ISO8859_4},
	{"iso-8859-5 csisolatincyrillic cyrillic iso-ir-144 iso8859-5 iso88595 iso_8859-5 iso_8859-5:1988", charmap.ISO8859_5},
	{"iso-8859-6 arabic asmo-708 csiso88596e csiso88596i csisolatinarabic ecma-114 iso-8859-6-e iso-8859-6-i iso-ir-127 iso8859-6 iso88596 iso_8859-6 iso_8859-6:1987", charmap.ISO8859_6},
	{"iso-8859-7 csisolatingreek ecma-118 elot_928 greek greek8 iso-ir-126 iso8859-7 iso88597 iso_8859-7 iso_8859-7:1987 sun_eu_greek", charmap.ISO8859_7},
	{"iso-8859-8 csiso88598e csisolatinhebrew hebrew iso-8859-8-e iso-ir-138 iso8859-8 iso88598 iso_8859-8 iso_8859-8:1988 visual", charmap.ISO8859_8},
	{"iso-8859-8-i csiso88598i logical", charmap.ISO8859_8},
	{"iso-8859-10 csisolatin6 iso-ir-157 iso8859-10 iso885910 l6 latin6", charmap.ISO8859_10},
	{"iso-8859-13 iso8859-13 iso885913", charmap.ISO8859_13},
	{"iso-8859-14 iso8859-14 iso885914", charmap.ISO8859_14},
	{"iso-8859-15 csisolatin9 iso8859-15 iso885915 iso_8859-15 l9", charmap.ISO8859_15},
	{"iso-8859-16", charmap.ISO8859_16},
	{"koi8-r cskoi8r koi koi8 koi8_r", charmap.KOI8R},
	{"koi8-u koi8-ru", charmap.KOI8U},
	{"macintosh csmacintosh mac x-mac-roman", charmap.Macintosh},
	{"windows-874 dos-874 iso-8859-11 iso8859-11 iso885911 tis-620", charmap.Windows874},
	{"windows-1250 cp1250 x-cp1250", charmap.Windows1250},
	{"windows-1251 cp1251 x-cp1251", charmap.Windows1251},
	{"windows-1253 cp1253 x-cp1253", charmap.Windows1253},
	{"windows-1254 cp1254 csisolatin5 iso-8859-9 iso-ir-148 iso8859-9 iso88599 iso_8859-9 iso_8859-9:1989 l5 latin5 x-cp1254", charmap.Windows1254},
	{"windows-1255 cp1255 x-cp1255", charmap.Windows1255},
	{"windows-1256 cp1256 x-cp1256", charmap.Windows1256},
	{"windows-1257 cp1257 x-cp1257", charmap.Windows1257},
	{"windows-1258 cp1258 x-cp1258", charmap.Windows1258},
	{"x-mac-cyrillic x-mac-ukrainian", charmap.MacintoshCyrillic},
	{"x-user-defined", charmap.XUserDefined},
}

// decode gives the C1 control for a byte of that range that the table leaves out.
func (e *encoding) decode(c byte) rune {
	switch r := e.table.DecodeByte(c); {
	case r != utf8.RuneError:
		return r
	case c < 0xa0:
		return rune(c)
	}
	return Malformed
}

// Name returns the name of an encoding, in lower case.
func (e Encoding) Name() string {
	name, _, _ := strings.Cut(encodings[e].labels, " ")
	return name
}

// Lookup is "get an encoding".
func Lookup(label []byte) (Encoding, bool) {
	wanted := strings.Trim(string(label), "\t\n\f\r ")
	n := slices.IndexFunc(encodings[:], func(e encoding) bool {
		for known := range strings.SplitSeq(e.labels, " ") {
			// With equal lengths, only ASCII can fold to ASCII.
			if len(known) == len(wanted) && strings.EqualFold(known, wanted) {
				return true
			}
		}
		return false
	})
	return Encoding(n), n >= 0
}
