package main

import (
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"
)

// Fields of UnicodeData.txt.
const classField, decompositionField, upperField, lowerField = 3, 5, 12, 13

// casings writes rows of a lower case, an upper case, and the distance to the next that folds alike.
func (g *generator) casings() {
	lower, upper := map[rune][]rune{}, map[rune][]rune{}
	for _, fields := range g.records("UnicodeData.txt") {
		r := points(fields[0])[0]
		lower[r], upper[r] = points(fields[lowerField]), points(fields[upperField])
	}
	for _, fields := range g.records("SpecialCasing.txt") {
		if r, condition := points(fields[0])[0], fields[4]; condition == "" {
			lower[r], upper[r] = points(fields[1]), points(fields[3])
		}
	}
	alike := map[rune][]rune{}
	for _, fields := range g.records("CaseFolding.txt") {
		if fields[1] == "C" || fields[1] == "S" {
			folded := points(fields[2])[0]
			alike[folded] = append(alike[folded], points(fields[0])[0])
		}
	}
	toNext := map[rune]rune{}
	for folded, cases := range alike {
		cases = append(cases, folded)
		slices.Sort(cases)
		for n, r := range cases {
			toNext[r] = cases[(n+1)%len(cases)] - r
		}
	}
	var p packer
	for r, last := rune(0), rune(0); r < codePoints; r++ {
		for _, mapping := range []map[rune][]rune{lower, upper} {
			if slices.Equal(mapping[r], []rune{r}) {
				delete(mapping, r)
			}
		}
		if len(lower[r])+len(upper[r]) > 0 || toNext[r] != 0 {
			p.add(r - last)
			p.addSpan(r, lower[r])
			p.addSpan(r, upper[r])
			p.add(toNext[r])
			last = r
		}
	}
	fmt.Fprintf(&g.out, "\nconst packedCasings packed = %v\n", p)
}

// The traits, as in package ucd.
const (
	isCompatibility = 1 << iota
	isComposite
	isSecond
)

// decompositions writes rows of a combining class, traits and a decomposition.
func (g *generator) decompositions() {
	excluded := members(g.records("DerivedNormalizationProps.txt"), is("Full_Composition_Exclusion"))
	classes, traits, parts := map[rune]rune{}, map[rune]rune{}, map[rune][]rune{}
	for _, fields := range g.records("UnicodeData.txt") {
		r := points(fields[0])[0]
		class, err := strconv.ParseUint(fields[classField], 10, 8)
		if err != nil {
			log.Fatal(err)
		}
		classes[r] = rune(class)
		if _, mapping, tagged := strings.Cut(fields[decompositionField], ">"); tagged {
			parts[r] = points(mapping)
			traits[r] |= isCompatibility
		} else if parts[r] = points(fields[decompositionField]); len(parts[r]) == 2 && !excluded.Test(uint(r)) {
			traits[r] |= isComposite
			traits[parts[r][1]] |= isSecond
		}
	}
	var p packer
	for r, last := rune(0), rune(0); r < codePoints; r++ {
		if classes[r]|traits[r] != 0 || len(parts[r]) > 0 {
			p.add(r-last, classes[r], traits[r])
			p.addSpan(r, parts[r])
			last = r
		}
	}
	fmt.Fprintf(&g.out, "\nconst packedDecompositions packed = %v\n", p)
}
