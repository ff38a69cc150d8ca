package vm

import "testing"

func TestBuffersNeedNoRoomForACopy(t *testing.T) {
	for name, source := range map[string]string{
		"resize":   "b = new ArrayBuffer(1, {maxByteLength: 2 ** 32}); while (b.byteLength < size) b.resize(Math.min(size, b.byteLength + 99))",
		"transfer": "b = new ArrayBuffer(size - 9).transfer().transfer(size)",
		"shrink":   "a = new ArrayBuffer(size, {maxByteLength: size}); a.resize(9); b = new ArrayBuffer(size)",
	} {
		t.Run(name, func(t *testing.T) {
			inBothModels(t, func(t *testing.T, model Model) {
				m := open(t, Options{Budget: 64 << 10, Model: model})
				expect(t, m, "var a, b, size = 56 << 10; "+source+"; b.byteLength === size && !new Uint8Array(b).some(Boolean)", "true")
			})
		})
	}
}

func TestIteratorHelpersHoldOneValueAtATime(t *testing.T) {
	inBothModels(t, func(t *testing.T, model Model) {
		expect(t, open(t, Options{Budget: 16 << 10, Model: model}), `
			const rows = () => Iterator.from({next: () => ({value: [0.5]})});
			Iterator.zip([rows().drop(5000).flatMap(r => r), Iterator.concat(rows()).windows(3).chunks(2)])
				.filter((_, n) => n >= 5000).take(5000).reduce((sum, [v]) => sum + v, 0)`, "2500")
	})
}

func TestNewerObjectsOfAnImageAreEachVMsOwn(t *testing.T) {
	const library = `
		var buffer = new ArrayBuffer(2, {maxByteLength: 9}), bytes = new Uint8Array(buffer).fill(7), spare = Uint8Array.of(1, 2).buffer;
		var pairs = Iterator.zip([[1, 2, 3], Iterator.concat([4], [5, 6]).map(n => n / 2)]); pairs.next();
		var log = [], stack = new DisposableStack(); stack.adopt("freed", v => log.push(v));`
	const use = `buffer.resize(3); bytes[0]++; stack.dispose();
		[bytes, ++new Uint8Array(spare.transfer())[0], spare.detached, ...pairs, log].join(" ")`
	inBothModels(t, func(t *testing.T, model Model) {
		image := openImage(t, build(t, Program{Name: "library.js", Source: library, Model: model, Preinit: true}))
		for range 2 {
			expect(t, open(t, Options{Model: model, Image: image}), use, "8,7,0 2 true 2,2.5 3,3 freed")
		}
	})
}
