same([RegExp.$1, RegExp.input, RegExp.lastMatch, RegExp.rightContext], ["", "", "", ""]);
/(\d+)(x)?(é)/.test("😀40é;");
/z/.test("no match");
same([RegExp.$1, RegExp.$2, RegExp.$4, RegExp["$+"], RegExp["$&"], RegExp["$`"], RegExp["$'"], RegExp.$_], ["40", "", "", "é", "40é", "😀", ";", "😀40é;"]);
RegExp.input = 12;
same([RegExp.input, RegExp.$1], ["12", "40"]);

// Every way to match counts, and a global one leaves its last.
same("a1b2".replace(/(\d)/g, () => RegExp.$1), "a2b2");
same(["a1b3c".match(/\d/g) && RegExp.leftContext, "a4b5".split(/(\d)/) && RegExp.$1, "a6".search(/\d/) && RegExp.lastMatch], ["a1b", "5", "6"]);
same(RegExp.lastParen, "");

class Sub extends RegExp {}
throws(TypeError, () => Sub.$1);
throws(TypeError, () => new Sub("a").compile("b"));

same("é".link('"x"') + "".bold(), '<a href="&quot;x&quot;">é</a><b></b>');
