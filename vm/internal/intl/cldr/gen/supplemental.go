package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"
)

func supplement(file, under string) table {
	return read("cldr-core/supplemental/"+file+".json", "supplemental/"+under)
}

// supplementalTables returns the tables that belong to no locale.
func supplementalTables() map[string]table {
	return map[string]table{
		"aliases": aliases(), "likely": supplement("likelySubtags", "likelySubtags/"), "plurals": plurals(), "zones": zones(),
		"conventions": table{}.
			take(supplement("currencyData", "currencyData/fractions/"), rules(`(\w{3})/_digits`, "currencyDigits/$1")).
			take(supplement("numberingSystems", "numberingSystems/"), rules(`(\w+)/_digits`, "digits/$1")).
			take(supplement("timeData", "timeData/"), rules(`(.*)/_preferred`, "hour/$1")).
			take(supplement("weekData", "weekData/"), rules(`(firstDay|weekendStart|weekendEnd|minDays)/\w+`, "$0")).
			take(supplement("dayPeriods", "dayPeriodRuleSet/"), rules(`(.*)/_(\w+)`, "dayPeriod/$1/$2")),
	}
}

func aliases() table {
	t := table{}
	for key, value := range (table{}).take(supplement("aliases", "metadata/alias/"),
		rules(`(language|script|territory|subdivision|variant)Alias/(.*)/_replacement`, "$1/$2")) {
		t[strings.ToLower(key)] = strings.ToLower(value)
	}
	for _, file := range strings.Fields("calendar collation measure number timezone transform") {
		keywords := read("cldr-bcp47/bcp47/"+file+".json", "keyword/")
		for path, value := range keywords {
			steps := strings.Split(path, "/") // the extension, the key, the type and an attribute
			if len(steps) != 4 {
				continue
			}
			key, name := "type/"+steps[1]+"/", steps[2]
			preferred := keywords[strings.Join(steps[:3], "/")+"/_preferred"]
			if steps[3] == "_preferred" {
				t[key+name] = value
			}
			for alias := range strings.FieldsSeq(strings.ToLower(value)) {
				_, isType := keywords[steps[0]+"/"+steps[1]+"/"+alias+"/_description"]
				if steps[3] == "_alias" && !isType && !strings.Contains(alias, "/") {
					t[key+alias] = cmp.Or(preferred, name)
				}
			}
		}
	}
	return t
}

func plurals() table {
	t := table{}.
		take(supplement("plurals", "plurals-type-cardinal/"), rules(`(.*)/pluralRule-count-(\w+)`, "$1/cardinal/$2")).
		take(supplement("ordinals", "plurals-type-ordinal/"), rules(`(.*)/pluralRule-count-(\w+)`, "$1/ordinal/$2")).
		take(supplement("pluralRanges", "plurals/"), rules(`(.*)/pluralRange-start-(\w+)-end-(\w+)`, "$1/range/$2/$3"))
	for key, value := range t {
		condition, _, _ := strings.Cut(value, "@")
		t[key] = cmp.Or(strings.TrimSpace(condition), "else")
	}
	return t
}

// zones has, for each name in lower case, its spelling, CLDR's name for the zone, and IANA's.
// By CLDR's name it has the zone's region and its metazones, and by metazone the zones that stand for it.
func zones() table {
	t, inRegion := table{}, map[string][]string{}
	keywords := read("cldr-bcp47/bcp47/timezone.json", "keyword/u/tz/")
	for path, value := range keywords {
		code, isAlias := strings.CutSuffix(path, "/_alias")
		if !isAlias || code == "unk" {
			continue
		}
		names := strings.Fields(value)
		for _, name := range names {
			t["name/"+strings.ToLower(name)] = name + " " + names[0] + " " + cmp.Or(keywords[code+"/_iana"], names[0])
		}
		if !strings.HasPrefix(names[0], "Etc/") {
			region := cmp.Or(keywords[code+"/_region"], strings.ToUpper(code[:2]))
			t["region/"+names[0]], inRegion[region] = region, append(inRegion[region], names[0])
		}
	}
	for region, names := range inRegion {
		if len(names) == 1 {
			t["primary/"+region] = names[0]
		}
	}
	t.take(supplement("primaryZones", "primaryZones/"), rules(`.*`, "primary/$0"))
	addMetazones(t)
	return t
}

func addMetazones(t table) {
	uses := supplement("metaZones", "metaZones/metazoneInfo/timezone/")
	for path := range uses {
		zone, isFirst := strings.CutSuffix(path, "/0/usesMetazone/_mzone")
		var periods []string
		for n := 0; isFirst; n++ {
			use := fmt.Sprint(zone, "/", n, "/usesMetazone/_")
			if uses[use+"mzone"] == "" {
				t["metazones/"+zone] = strings.Join(periods, " ")
				break
			}
			periods = append(periods, strings.Join([]string{
				uses[use+"mzone"], unix(cmp.Or(uses[use+"from"], "1970-01-01 00:00")), unix(cmp.Or(uses[use+"to"], "9999-12-31 23:59")), uses[use+"dstOffset"],
			}, ","))
		}
	}
	golden := supplement("metaZones", "metaZones/metazones/")
	for path, zone := range golden {
		if entry, found := strings.CutSuffix(path, "_type"); found {
			t["golden/"+golden[entry+"_other"]+"/"+golden[entry+"_territory"]] = zone
		}
	}
}

func unix(text string) string {
	at, err := time.Parse("2006-01-02 15:04", text)
	check(err)
	return strconv.FormatInt(at.Unix(), 10)
}
