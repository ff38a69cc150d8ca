const sets = /[\p{ASCII_Hex_Digit}--\d--\q{c}]|[\q{é😀|é}]/dgv;
same([sets.flags, sets.unicode, sets.unicodeSets, "1cAé😀é".match(sets)], ["dgv", false, true, ["A", "é😀", "é"]]);
same("😀".replace(/(?:)/gv, "-"), "-😀-");
throws(SyntaxError, () => new RegExp("[(]", "v"));

const twice = /(?<b>x)(?<a>1)|(?<a>2)(?<b>y)/d;
same([Object.entries(twice.exec("2y").groups), twice.exec("x1").indices.groups.a], [[["b", "y"], ["a", "2"]], [1, 2]]);
same(["Ab", "AB"].map(s => /(?i:a)b/.test(s)), [true, false]);

// One source has a program for each set of flags.
same(["", "i", "", "i"].map(flags => new RegExp("abcd", flags).test("ABCD")), [false, true, false, true]);

same(RegExp.escape("a.b-\n\u2028é\ud800"), "\\x61\\.b\\x2d\\n\\u2028é\\ud800");
throws(TypeError, () => RegExp.escape(1));
same(["😀".isWellFormed(), "한\ude00".isWellFormed(), "\ude00한\ud83d".toWellFormed()], [true, false, "\ufffd한\ufffd"]);
