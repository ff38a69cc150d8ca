// A subclass takes the general path, and must agree with the quick one.
class Derived extends RegExp {}
for (const R of [RegExp, Derived]) {
  same("é1 é22".match(new R("\\d+", "g")), ["1", "22"]);
  same("😀".match(new R("", "gu")).length, 2);
  same("😀".replace(new R("", "g"), "-"), "-\ud83d-\ude00-");
  same("a=1".replace(new R("(?<k>.)=(.)"), "$2$<k>$01$20$3$<no>"), "1aa10$3");
  same("éaéa".replace(new R("(a)(b)?", "g"), (all, a, b, index) => `${b}${index}`), "éundefined1éundefined3");
  same("aaba".replace(new R("a", "gy"), "x"), "xxba");
  same("😀x".search(new R("x")), 2);
  same("a1b2c".split(new R("(\\d)", "y"), 4), ["a", "1", "b", "2"]);
  same("😀b".split(new R("", "u")), ["😀", "b"]);
  same("".split(new R("")), []);
  same([..."aéa".matchAll(new R("a|", "g"))].map((m) => m.index), [0, 1, 2, 3]);
}
throws(TypeError, () => "".replaceAll(/a/, ""));

// A function that recompiles the RegExp does not disturb the replacement under way.
const rx = /a/g;
same("aba".replace(rx, () => (rx.compile("b"), "x")), "xbx");

// An exec of one's own is obeyed, even when its match runs past the end.
const liar = /a/;
liar.exec = () => ({ 0: "long", length: 1, index: 1 });
same("abc".replace(liar, "[$&$']"), "a[long]");
