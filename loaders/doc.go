// Package loaders turns users' files into a stream of records.
//
// [Load] reads titles, renditions, users, ratings and views from delimited text
// and from the MovieLens layouts, and sites from YAML, in files, folders and
// archives. It reads files as spreadsheets and other programs save them, and
// refuses what it would have to guess at. docs/inputs.md lists the files,
// columns, spellings and limits.
//
// What one cell cannot tell, such as the scale of a rating or the order of a date,
// is inferred from its column. Rows are held back meanwhile, the first 48 MiB in
// memory and the rest in a temporary file. Beyond that, memory does not grow with
// the size of a file, and an ordinary row of ratings costs no allocation.
package loaders
