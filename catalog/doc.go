// Package catalog describes what an operator can stream: titles, their genres,
// and their renditions, which are the titles at one resolution each.
//
// [Title] and [Rendition] are plain records. A [Catalog] numbers them densely,
// so that the other packages can work with slices and bitmaps.
package catalog
