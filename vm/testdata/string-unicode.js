same("Straße ﬁn ŉ ᾷ ΐ".toUpperCase(), "STRASSE FIN \u02bcN \u0391\u0342\u0399 \u0399\u0308\u0301");
same("ΟΔΟΣ ΑΣ.Α Σ İ".toLowerCase(), "οδος ασ.α σ i\u0307");
same(["@AZ[`az{".toLowerCase(), "@AZ[`az{".toUpperCase()], ["@az[`az{", "@AZ[`AZ{"]);
same("é\ud800".toUpperCase(), "É\ud800");

same("e\u0301\ud800ﬁ".normalize(), "é\ud800ﬁ");
same("éﬁ".normalize("NFKD"), "e\u0301fi");
throws(RangeError, () => "".normalize("nfc"));

const ordered = ["", "_", "-", "1", "a", "A", "á", "à", "ab", "B", "c", "ø", "p", "ss", "ß", "st", "Z"];
for (let n = 1; n < ordered.length; n++) {
  same([ordered[n - 1].localeCompare(ordered[n]), ordered[n].localeCompare(ordered[n - 1])], [-1, 1]);
}
same("\u212b".localeCompare("A\u030a"), 0);

same(encodeURI("/a b?é#😀"), "/a%20b?%C3%A9#%F0%9F%98%80");
same(encodeURIComponent("a/b!"), "a%2Fb!");
same([decodeURI("%2f%41%c3%a9"), decodeURIComponent("%2f%00")], ["%2fAé", "/\0"]);
for (const bad of ["%", "%4g", "%c3", "%c0%80", "%ed%a0%80"]) throws(URIError, () => decodeURI(bad));
throws(URIError, () => encodeURI("\ud800"));
same(escape("a+ é😀"), "a+%20%E9%uD83D%uDE00");
same(unescape("%e9%uD83D%uDE00%u12%"), "é😀%u12%");
