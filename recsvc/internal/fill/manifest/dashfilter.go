package manifest

import (
	"fmt"
	"io"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

// A place numbers a representation, its set and its period, each within what holds it.
type place struct{ period, set, representation int }

// dashFilter edits a manifest's tree, and so keeps all that it does not know, such as ContentProtection.
type dashFilter struct {
	base  *url.URL
	offer Offer
	// bases has the absolute BaseURL of each representation that is offered.
	bases map[place]string
}

func filterDASH(base *url.URL, body []byte, offer Offer) ([]byte, error) {
	f := dashFilter{base: base, offer: offer, bases: map[place]string{}}
	if err := visitTracks(newRequests(), base, body, offer.options(), f.note); err != nil {
		return nil, err
	}
	source := etree.NewDocument()
	source.ReadSettings.CharsetReader = func(charset string, input io.Reader) (io.Reader, error) {
		return newDecoder(nil).CharsetReader(charset, input)
	}
	if err := source.ReadFromBytes(body); err != nil {
		return nil, fmt.Errorf("malformed DASH manifest: %w", err)
	}
	root := source.Root()
	for i, period := range root.SelectElements("Period") {
		f.filterPeriod(period, i)
	}
	// Each of these would lead a player to the whole manifest, or to another host.
	removeChildren(root, "BaseURL", "Location", "PatchLocation", "ContentSteering")
	f.rewriteAddresses(root)

	filtered := etree.NewDocument()
	filtered.WriteSettings = etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true}
	filtered.CreateProcInst("xml", `version="1.0" encoding="UTF-8"`)
	filtered.CreateText("\n")
	filtered.AddChild(root)
	filtered.CreateText("\n")
	return filtered.WriteToBytes()
}

func (f dashFilter) note(t track, at place) (err error) {
	base := t.base
	if !t.hasBaseURL { // It is the manifest's own address, of which only the folder counts.
		if base, err = Resolve(base, "./"); err != nil {
			return err
		}
	}
	if base.Host == "" {
		return fmt.Errorf("its BaseURL is for %.20q, and not for HTTP", base.Scheme)
	}
	f.bases[at] = f.offer.spell(base)
	return nil
}

func (f dashFilter) filterPeriod(period *etree.Element, number int) {
	removeChildren(period, "BaseURL")
	removed := map[string]bool{}
	for i, set := range period.SelectElements("AdaptationSet") {
		removeChildren(set, "BaseURL")
		for j, representation := range set.SelectElements("Representation") {
			if base, ok := f.bases[place{period: number, set: i, representation: j}]; ok {
				setBaseURL(representation, base)
			} else {
				remove(representation)
			}
		}
		if set.SelectElement("Representation") == nil {
			removed[set.SelectAttrValue("id", "")] = true
			remove(set)
		}
	}
	if len(removed) > 0 {
		forgetSets(period, removed)
	}
}

// forgetSets takes the ids of sets that are gone out of what refers to them.
func forgetSets(period *etree.Element, removed map[string]bool) {
	const switching = "urn:mpeg:dash:adaptation-set-switching:2016"
	prune := func(e *etree.Element, attribute, separator string) {
		ids := strings.Fields(strings.ReplaceAll(e.SelectAttrValue(attribute, ""), ",", " "))
		if ids = slices.DeleteFunc(ids, func(id string) bool { return removed[id] }); len(ids) == 0 {
			remove(e)
		} else {
			e.CreateAttr(attribute, strings.Join(ids, separator))
		}
	}
	for _, subset := range period.SelectElements("Subset") {
		prune(subset, "contains", " ")
	}
	for _, set := range period.SelectElements("AdaptationSet") {
		for _, property := range set.ChildElements() {
			switch property.SelectAttrValue("schemeIdUri", "") {
			case switching:
				prune(property, "value", ",")
			case trickModeScheme:
				if removed[property.SelectAttrValue("value", "")] {
					remove(set)
				}
			}
		}
	}
}

// afterBaseURL are the children of a representation that the schema puts after its BaseURL.
var afterBaseURL = []string{"ExtendedBandwidth", "SubRepresentation", "SegmentBase", "SegmentList", "SegmentTemplate"}

func setBaseURL(representation *etree.Element, address string) {
	removeChildren(representation, "BaseURL")
	element := etree.NewElement("BaseURL")
	element.Space = representation.Space
	element.SetText(address)
	position := len(representation.Child)
	for _, child := range representation.ChildElements() {
		if slices.Contains(afterBaseURL, child.Tag) {
			position = min(position, child.Index())
		}
	}
	representation.InsertChildAt(position, element)
}

// addressAttributes are those of each element that hold an address, or a template for one.
var addressAttributes = map[string][]string{
	"SegmentTemplate":     {"media", "initialization", "index"},
	"SegmentURL":          {"media", "index"},
	"Initialization":      {"sourceURL"},
	"RepresentationIndex": {"sourceURL"},
}

var originPattern = regexp.MustCompile(`^(?i:https?:)?//[^/?#]+`)

// rewriteAddresses mends, in and below an element, what a BaseURL has no bearing on.
func (f dashFilter) rewriteAddresses(e *etree.Element) {
	for _, name := range addressAttributes[e.Tag] {
		address := e.SelectAttrValue(name, "")
		if origin := originPattern.FindString(address); origin != "" {
			if root, err := Resolve(f.base, origin); err == nil {
				e.CreateAttr(name, strings.TrimSuffix(f.offer.spell(root), "/")+address[len(origin):])
			}
		}
	}
	// The filtered manifest's address lacks the query that players are told to copy.
	if use := e.SelectAttrValue("useMPDUrlQuery", ""); (use == "true" || use == "1") && f.base.RawQuery != "" {
		e.RemoveAttr("useMPDUrlQuery")
		e.CreateAttr("queryString", joinQueries(e.SelectAttrValue("queryString", ""), f.base.RawQuery))
	}
	for _, child := range e.ChildElements() {
		f.rewriteAddresses(child)
	}
}

func removeChildren(parent *etree.Element, tags ...string) {
	for _, child := range parent.ChildElements() {
		if slices.Contains(tags, child.Tag) {
			remove(child)
		}
	}
}

// remove takes an element out of its tree, with the indentation before it.
func remove(e *etree.Element) {
	parent, position := e.Parent(), e.Index()
	if parent == nil {
		return
	}
	parent.RemoveChildAt(position)
	if position == 0 {
		return
	}
	if text, ok := parent.Child[position-1].(*etree.CharData); ok && text.IsWhitespace() {
		parent.RemoveChildAt(position - 1)
	}
}
