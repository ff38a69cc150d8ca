const found = /(?<word>é+)(x)?/d.exec("😀éé!");
same([...found], ["éé", "éé", undefined]);
same([found.index, found.input, found.groups.word], [2, "😀éé!", "éé"]);
same([found.indices[1], found.indices[2], found.indices.groups.word], [[2, 4], undefined, [2, 4]]);
same(Object.keys(/a/.exec("a")), ["0", "index", "input", "groups"]);

const sticky = /é/y;
same([sticky.test("éé"), sticky.lastIndex, sticky.test("éa"), sticky.lastIndex], [true, 1, false, 0]);
const empty = /(?:)/g;
empty.lastIndex = 3;
same(empty.exec("éé"), null);
throws(TypeError, () => Object.freeze(/a/g).test("a"));

// A literal shares its program, and nothing else.
const make = () => /a/g;
make().compile("b").test("b");
same([make().source, make().lastIndex], ["a", 0]);

same(String(new RegExp("/[/]\n\\/", "yig")), "/\\/[/]\\n\\//giy");
same([RegExp.prototype.source, RegExp.prototype.global, new RegExp(sticky).flags], ["(?:)", undefined, "y"]);
assert(RegExp(sticky) === sticky);
throws(SyntaxError, () => new RegExp("("));
throws(SyntaxError, () => new RegExp("", "gg"));

// These outgrow the scratch that a match starts with.
same(/(a|bc)*d/.exec("abc".repeat(100) + "d")[1], "bc");
same(new RegExp("(.)".repeat(100)).exec("x".repeat(99) + "y")[100], "y");
