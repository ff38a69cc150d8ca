package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// findEncoding returns the encoding with a name, or nil for UTF-8. The indexes
// of x/text would build their maps at every start of the command.
func findEncoding(name string) (encoding.Encoding, error) {
	// Windows-1252, "Windows 1252" and CP1252 are all 1252.
	bare := strings.NewReplacer("-", "", "_", "", " ", "", "windows", "", "ibm", "", "code page", "", "cp", "").Replace
	switch name = bare(strings.ToLower(name)); name {
	case "utf8", "utf8sig", "65001", "ascii", "usascii":
		return nil, nil
	case "utf16", "utf16le":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case "utf16be":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case "latin1", "iso88591": // What is called so often has the euro sign and the quotes of Windows.
		return charmap.Windows1252, nil
	case "macroman":
		return charmap.Macintosh, nil
	case "932", "sjis":
		return japanese.ShiftJIS, nil
	case "936", "gb2312":
		return simplifiedchinese.GBK, nil
	case "949":
		return korean.EUCKR, nil
	case "950":
		return traditionalchinese.Big5, nil
	}
	for _, known := range slices.Concat(charmap.All, japanese.All, korean.All, simplifiedchinese.All, traditionalchinese.All) {
		if bare(strings.ToLower(fmt.Sprint(known))) == name {
			return known, nil
		}
	}
	return nil, errors.New("want a name such as windows-1252, cp850, iso-8859-2, macintosh, shift_jis, gbk or utf-16le")
}
