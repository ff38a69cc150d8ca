package main

import (
	"os"
	"slices"
	"strings"
)

// languages have tables, with all their regions.
var languages = strings.Fields(`ar bg bn ca cs da de el en es fa fi fil fr he hi hr hu id it ja ko ms nb nl no pl pt
	ro ru sk sv th tr uk ur vi zh`)

// simpleUnits are those that ECMA-402 sanctions.
const simpleUnits = `acre|bit|byte|celsius|centimeter|day|degree|fahrenheit|fluid-ounce|foot|gallon|gigabit|gigabyte|` +
	`gram|hectare|hour|inch|kilobit|kilobyte|kilogram|kilometer|liter|megabit|megabyte|meter|microsecond|mile|` +
	`mile-scandinavian|milliliter|millimeter|millisecond|minute|month|nanosecond|ounce|percent|petabyte|pound|second|` +
	`stone|terabit|terabyte|week|yard|year`

const unit = `(?:` + simpleUnits + `)(?:-per-(?:` + simpleUnits + `))?`

// A source is where some of a locale's table comes from.
type source struct {
	table, folder, file, under string
	rules                      []rule
}

var sources = []source{
	{"numbers", "numbers", "numbers", "numbers/", rules(
		`.*-alt-.*`, "",
		`defaultNumberingSystem|minimumGroupingDigits`, "$0",
		`symbols-numberSystem-(\w+)/(\w+)`, "$1/$2",
		`(decimal|percent|currency)Formats-numberSystem-(\w+)/(standard|accounting)(-alphaNextToNumber)?`, "$2/$1/$3$4",
		`(decimal|currency)Formats-numberSystem-(\w+)/(short|long)/\w+/(\d+)-count-(\w+)`, "$2/$1/$3/$4/$5",
		`currencyFormats-numberSystem-(\w+)/unitPattern-count-(\w+)`, "$1/currency/name/$2",
		`miscPatterns-numberSystem-(\w+)/range`, "$1/range",
	)},
	{"currencies", "numbers", "currencies", "numbers/currencies/", rules(
		`(\w+)/(symbol|pattern|decimal|group)`, "$1/$2",
		`(\w+)/symbol-alt-narrow`, "$1/narrow",
		`(\w+)/displayName`, "$1/name",
		`(\w+)/displayName-count-(\w+)`, "$1/name/$2",
	)},
	{"units", "units", "units", "units/", rules(
		`(\w+)/per/compoundUnitPattern`, "$1/per",
		`(\w+)/[a-z]+-(`+unit+`)/unitPattern-count-(\w+)`, "$1/$2/$3",
		`(\w+)/[a-z]+-(`+unit+`)/perUnitPattern`, "$1/$2/per",
	)},
	{"dates", "dates", "ca-gregorian", "dates/calendars/gregorian/", rules(
		`.*-alt-.*`, "",
		`(months|days)/(format|stand-alone)/(abbreviated|wide|narrow)/(\w+)`, "$0",
		`dayPeriods/format/(.*)`, "dayPeriods/$1",
		`eras/.*`, "$0",
		`(date|time)Formats/(\w+)(?:/_value)?`, "$1/$2",
		`dateTimeFormats-atTime/standard/(\w+)`, "at/$1",
		`dateTimeFormats/(\w+)`, "dateTime/$1",
		`dateTimeFormats/availableFormats/([GyMLEcdBhHKmsvz]+)`, "available/$1",
		`dateTimeFormats/appendItems/(.*)`, "append/$1",
		`dateTimeFormats/intervalFormats/intervalFormatFallback`, "range",
		`dateTimeFormats/intervalFormats/(.*)`, "interval/$1",
	)},
	{"dates", "dates", "dateFields", "dates/fields/", rules(
		`(era|year|month|weekday|day|dayperiod|hour|minute|second|zone)/displayName`, "field/$1",
	)},
	{"zones", "dates", "timeZoneNames", "dates/timeZoneNames/", rules(
		`hourFormat|gmtFormat|regionFormat|fallbackFormat`, "$0",
		`zone/(.*)/exemplarCity`, "$1/city",
		`(?:meta)?zone/(.*)/(long|short)/(\w)\w+`, "$1/$2/$3",
	)},
	{"zones", "localenames", "territories", "localeDisplayNames/territories/", rules(`[A-Z]{2}`, "region/$0")},
	{"phrases", "dates", "dateFields", "dates/fields/", rules(
		`((?:year|quarter|month|week|day|hour|minute|second)(?:-\w+)?)/relative-type-(.*)`, "$1/$2",
		`((?:year|quarter|month|week|day|hour|minute|second)(?:-\w+)?)/relativeTime-type-(\w+)/.*-(\w+)`, "$1/$2/$3",
	)},
	{"phrases", "misc", "listPatterns", "listPatterns/", rules(`listPattern-type-(.*)`, "list/$1")},
}

// addLocales adds the tables of each locale, as what differs from its parent's, and the table of parents.
func addLocales(tables map[string]table) {
	parents, whole := table{}, map[string]map[string]table{}
	folders, err := os.ReadDir("cldr-numbers-full/main")
	check(err)
	for _, folder := range folders {
		if id := folder.Name(); isWanted(id) {
			whole[id] = localeTables(id)
		}
	}
	exceptions := supplement("parentLocales", "parentLocales/parentLocale/")
	for id, own := range whole {
		parent := id
		for parent == id || parent != "" && whole[parent] == nil {
			if exception, found := exceptions[parent]; found {
				parent = exception
			} else {
				parent = parent[:max(0, strings.LastIndex(parent, "-"))]
			}
		}
		parents[id] = parent
		for name, t := range own {
			if changes := difference(t, whole[parent][name]); len(changes) > 0 {
				tables[id+"/"+name] = changes
			}
		}
	}
	// Such a locale as en-US has no data but its parent's.
	for _, id := range read("cldr-core/defaultContent.json", "defaultContent/") {
		if isWanted(id) {
			parents[id] = id[:strings.LastIndex(id, "-")]
		}
	}
	tables["parents"] = parents
}

func isWanted(id string) bool {
	subtags := strings.Split(id, "-")
	hasScript := len(subtags) > 1 && len(subtags[1]) == 4
	return slices.Contains(languages, subtags[0]) && (!hasScript || strings.HasPrefix(id, "zh-Han"))
}

func localeTables(id string) map[string]table {
	own := map[string]table{}
	for _, s := range sources {
		if own[s.table] == nil {
			own[s.table] = table{}
		}
		own[s.table].take(read("cldr-"+s.folder+"-full/main/"+id+"/"+s.file+".json", "main/"+id+"/"+s.under), s.rules)
	}
	return own
}

// difference returns what t changes in its parent. An empty value hides the parent's.
func difference(t, parent table) table {
	changes := table{}
	for _, keys := range []table{t, parent} {
		for key := range keys {
			if t[key] != parent[key] {
				changes[key] = t[key]
			}
		}
	}
	return changes
}
