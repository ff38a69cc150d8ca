package peers

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/rom"
)

const tableKeys = 1_000_000

// A keyStyle makes key n of a table. It may repeat one.
type keyStyle struct {
	name string
	key  func(n int, r *rand.Rand) string
}

var keyStyles = []keyStyle{
	{"part-numbers", func(n int, _ *rand.Rand) string { return fmt.Sprintf("part-%07d", n) }},
	{"words", func(_ int, r *rand.Rand) string { return word(r, 2+r.IntN(8)) }},
	{"uuids", func(_ int, r *rand.Rand) string {
		return fmt.Sprintf("%08x-%04x-%04x-%04x-%012x", r.Uint32(), r.IntN(1<<16), r.IntN(1<<16), r.IntN(1<<16), r.Int64N(1<<48))
	}},
	{"integers", func(_ int, r *rand.Rand) string { return strconv.Itoa(r.IntN(1 << 31)) }},
}

// table returns a table of a million keys as a Go map, and its keys in a random
// order. Those are copies, as keys from a request would be.
func (s keyStyle) table() (table map[string]int64, asked []string) {
	table, random := map[string]int64{}, rand.New(rand.NewPCG(1, 2))
	for n := 0; len(table) < tableKeys; n++ {
		key := s.key(n, random)
		if _, repeated := table[key]; !repeated {
			table[key], asked = int64(n), append(asked, key)
		}
	}
	random.Shuffle(len(asked), func(i, j int) { asked[i], asked[j] = asked[j], asked[i] })
	for n, key := range asked {
		asked[n] = strings.Clone(key)
	}
	return table, asked
}

// mapped builds an image of x, and maps it from a file.
func mapped(b *testing.B, x any) rom.Node {
	path := filepath.Join(b.TempDir(), "data.rom")
	check(os.WriteFile(path, must(rom.Build(x, rom.BuildOptions{})), 0o600))
	image := must(rom.Open(path))
	b.Cleanup(func() { image.Close() })
	return image.Data()
}

// raceSums times a peer and an image, which must come to the same sum, and reports the time of each step.
func raceSums(b *testing.B, steps int, peer, own func() int64) {
	want := peer()
	summing := func(f func() int64) func() time.Duration {
		return settled(timed(func() {
			if got := f(); got != want {
				b.Fatalf("the sum is %d, want %d", got, want)
			}
		}))
	}
	allocations := testing.AllocsPerRun(1, func() { own() })
	times := race(b, summing(peer), summing(own))
	b.ReportMetric(times[0]/float64(steps), "ns/peer")
	b.ReportMetric(times[1]/float64(steps), "ns/image")
	b.ReportMetric(times[1]/times[0], "x-peer")
	b.ReportMetric(allocations/float64(steps), "allocs/step")
}

// Find each of a million keys in a random order, and iterate over them, beside a Go map.
func BenchmarkROMTable(b *testing.B) {
	for _, style := range keyStyles {
		b.Run(style.name, func(b *testing.B) {
			table, asked := style.table()
			parts := mapped(b, table)
			b.Run("Get", func(b *testing.B) {
				raceSums(b, tableKeys, func() (sum int64) {
					for _, key := range asked {
						sum += table[key]
					}
					return sum
				}, func() (sum int64) {
					for _, key := range asked {
						n, _ := parts.Get(key).Int()
						sum += n
					}
					return sum
				})
			})
			b.Run("All", func(b *testing.B) {
				raceSums(b, tableKeys, func() (sum int64) {
					for key, n := range table {
						sum += int64(len(key)) + n
					}
					return sum
				}, func() (sum int64) {
					for key, value := range parts.All() {
						n, _ := value.Int()
						sum += int64(len(key)) + n
					}
					return sum
				})
			})
			if style.name == "integers" {
				b.Run("At", func(b *testing.B) { raceIntegers(b, parts, table, asked) })
			}
		})
	}
}

// raceIntegers is for a table whose keys are integers, beside a map that has them as such.
func raceIntegers(b *testing.B, parts rom.Node, table map[string]int64, asked []string) {
	byNumber, numbers := map[int]int64{}, make([]int, len(asked))
	for n, key := range asked {
		numbers[n] = must(strconv.Atoi(key))
		byNumber[numbers[n]] = table[key]
	}
	raceSums(b, tableKeys, func() (sum int64) {
		for _, key := range numbers {
			sum += byNumber[key]
		}
		return sum
	}, func() (sum int64) {
		for _, key := range numbers {
			n, _ := parts.At(key).Int()
			sum += n
		}
		return sum
	})
}

type person struct {
	ID      int64   `json:"id"`
	Name    string  `json:"name"`
	Email   string  `json:"email"`
	Age     int     `json:"age"`
	Active  bool    `json:"active"`
	Balance float64 `json:"balance"`
	Address struct {
		Street string  `json:"street"`
		City   string  `json:"city"`
		Zip    string  `json:"zip"`
		Lat    float64 `json:"lat"`
		Lon    float64 `json:"lon"`
	} `json:"address"`
	Tags []string `json:"tags"`
}

type reading struct {
	ID, Time, Sensor int64
	X, Y, Z, Celsius float64
}

type lexeme struct {
	ID   int64    `json:"id"`
	SKU  string   `json:"sku"`
	Word string   `json:"word"`
	Stem string   `json:"stem"`
	Lang string   `json:"lang"`
	See  []string `json:"see"`
}

type review struct {
	ID     int64  `json:"id"`
	Author string `json:"author"`
	Stars  int    `json:"stars"`
	Text   string `json:"text"`
}

// Decode each of 20,000 records into a new struct, beside json.Unmarshal of that record's text.
func BenchmarkROMDecode(b *testing.B) {
	for n, run := range []func(*testing.B, recordStyle){raceDecode[person], raceDecode[reading], raceDecode[lexeme], raceDecode[review]} {
		b.Run(recordStyles[n].name, func(b *testing.B) { run(b, recordStyles[n]) })
	}
}

func raceDecode[T any](b *testing.B, style recordStyle) {
	texts, random := make([]json.RawMessage, 20_000), rand.New(rand.NewPCG(1, 2))
	for n := range texts {
		var text strings.Builder
		style.write(&text, n, random)
		texts[n] = json.RawMessage(text.String())
	}
	rows := mapped(b, texts)
	var want, got T
	each := func(last *T, decode func(n int, to *T) error) func() int64 {
		return func() (decoded int64) {
			for n := range texts {
				*last = *new(T)
				check(decode(n, last))
				decoded++
			}
			return decoded
		}
	}
	raceSums(b, len(texts),
		each(&want, func(n int, to *T) error { return json.Unmarshal(texts[n], to) }),
		each(&got, func(n int, to *T) error { return rows.At(n).Decode(to) }))
	if !reflect.DeepEqual(got, want) {
		b.Fatalf("the last record is %+v, want %+v", got, want)
	}
}
