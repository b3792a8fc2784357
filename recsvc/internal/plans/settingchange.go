package plans

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// SettingChange is a setting that differs between two plans. Its values are text for people to read.
type SettingChange struct {
	// Setting is the name of the field in a plan's JSON.
	Setting string `json:"setting"`
	Before  string `json:"before"`
	After   string `json:"after"`
}

func (c SettingChange) String() string {
	return fmt.Sprintf("%s from %s to %s", c.Setting, c.Before, c.After)
}

// ChangedSettings lists the settings that differ. It goes by the fields of [Settings], so a new one needs no code here.
// A basis is no setting of its own, since only the value decides a plan.
func ChangedSettings(before, after Settings) []SettingChange {
	before.WeightBasis, before.DecayBasis = after.WeightBasis, after.DecayBasis
	return changedFields(reflect.ValueOf(before), reflect.ValueOf(after))
}

func changedFields(before, after reflect.Value) (changes []SettingChange) {
	for _, field := range reflect.VisibleFields(before.Type()) {
		if field.Anonymous || !field.IsExported() { // The fields of an embedded struct follow it.
			continue
		}
		was, is := before.FieldByIndex(field.Index), after.FieldByIndex(field.Index)
		if reflect.DeepEqual(was.Interface(), is.Interface()) {
			continue
		}
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		name = cmp.Or(name, field.Name)
		changes = append(changes, SettingChange{Setting: name, Before: formatSetting(name, was), After: formatSetting(name, is)})
	}
	return changes
}

func formatSetting(name string, value reflect.Value) string {
	const unset = "none"
	value = reflect.Indirect(value)
	if !value.IsValid() {
		return unset
	}
	if names, ok := reflect.TypeAssert[[]string](value); ok {
		return cmp.Or(strings.Join(names, ","), unset)
	}
	if resolution, ok := reflect.TypeAssert[catalog.Resolution](value); ok && resolution == 0 {
		return unset
	}
	if value.CanInt() && strings.HasSuffix(name, "_bytes") {
		return catalog.FormatExactSize(value.Int())
	}
	if budget, ok := reflect.TypeAssert[Budget](value); ok && budget.bytes > 0 {
		return catalog.FormatExactSize(budget.bytes)
	}
	return cmp.Or(fmt.Sprint(value.Interface()), unset)
}
