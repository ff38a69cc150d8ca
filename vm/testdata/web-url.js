const url = new URL("../b/./c d?x=1&y=%C3%A9#top", "HTTPS://me:p@ss@Bücher.example:8443/a/z/");
same(url.href, "https://me:p%40ss@xn--bcher-kva.example:8443/a/b/c%20d?x=1&y=%C3%A9#top");
same([url.origin, url.protocol, url.username, url.password], ["https://xn--bcher-kva.example:8443", "https:", "me", "p%40ss"]);
same([url.hostname, url.port, url.pathname, url.search, url.hash], ["xn--bcher-kva.example", "8443", "/a/b/c%20d", "?x=1&y=%C3%A9", "#top"]);
same([URL.canParse("/a"), URL.canParse("/a", "b://c"), URL.parse("http://"), URL.parse("a:\ud800").href], [false, true, null, "a:%EF%BF%BD"]);
const invalid = throws(TypeError, () => new URL("nothing"));
same([invalid.code, invalid.input], ["ERR_INVALID_URL", "nothing"]);
throws(TypeError, () => url.href = "//a");
throws(TypeError, () => URL.prototype.href);

// A URL and its params follow each other.
const params = url.searchParams;
params.append("z", "a b&c");
params.delete("x");
url.host = "other.example:443";
url.username = url.password = "";
same(JSON.stringify(url), '"https://other.example/a/b/c%20d?y=%C3%A9&z=a+b%26c#top"');
url.search = "b=2&a=%ff&b=1&&c";
same([...params], [["b", "2"], ["a", "\ufffd"], ["b", "1"], ["c", ""]]);
same([params.size, params.get("b"), params.get("q"), params.getAll("b"), params.has("b", "1"), params.has("b", "3")], [4, "2", null, ["2", "1"], true, false]);
params.sort();
same([...params.values()], ["\ufffd", "2", "1", ""]);
params.set("b", 3);
same(url.search, "?a=%EF%BF%BD&b=3&c=");
params.forEach((_, name) => params.delete(name));
same([...params.keys()], ["b"]);
params.delete("b", "3");
same(String(url), "https://other.example/a/b/c%20d#top");

same(String(new URLSearchParams({ "\ud800": 1, key: "é", "\udfff": 2 })), "%EF%BF%BD=2&key=%C3%A9");
same(String(new URLSearchParams(new Map([["a", 1]]))), "a=1");
throws(TypeError, () => new URLSearchParams([["a"]]));
throws(TypeError, () => params.append("a"));
