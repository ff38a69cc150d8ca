package main

import "testing"

func TestFindEncoding(t *testing.T) {
	for _, test := range [][3]string{
		{"windows-1252", "\x80\xfc", "€ü"}, {"CP1252", "\x80", "€"}, {"ISO-8859-1", "\x80", "€"}, {"iso_8859-15", "\xa4", "€"},
		{"Windows 1251", "\xdf", "Я"}, {"koi8-r", "\xf1", "Я"}, {"cp850", "\x81", "ü"}, {"IBM437", "\x81", "ü"}, {"macintosh", "\x9f", "ü"},
		{"Shift_JIS", "\x95\x5c", "表"}, {"cp932", "\x95\x5c", "表"}, {"gbk", "\xb1\xed", "表"}, {"big5", "\xaa\xed", "表"}, {"euc-kr", "\xb0\xa1", "가"},
		{"utf-16be", "\x88\x68", "表"},
	} {
		if got := must(must(findEncoding(test[0])).NewDecoder().String(test[1])); got != test[2] {
			t.Errorf("%s reads %q as %s, want %s", test[0], test[1], got, test[2])
		}
	}
	if must(findEncoding("UTF-8")) != nil {
		t.Error("UTF-8 has a decoder")
	}
	if _, err := findEncoding("windows"); err == nil {
		t.Error("windows is an encoding")
	}
}
