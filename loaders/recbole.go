package loaders

import "regexp"

// recBoleType matches the type that RecBole's atomic files put after the name of a column.
var recBoleType = regexp.MustCompile(`:(token|float)(_seq)?$`)

// isRecBoleExtension reports a file of interactions or of items. It is known by its header.
func isRecBoleExtension(extension string) bool { return extension == ".inter" || extension == ".item" }

// foldName is [fold] for the name of a column, which may have a type.
func foldName(name string) string { return fold(recBoleType.ReplaceAllString(trim(name), "")) }
