// Package dataset derives the catalog, the users and the sites from what a store
// holds. Planning, serving and evaluation all take them from here, so they agree.
//
// # Demand from plays
//
// Each unprompted play counts, repeats included, for the best rendition within its resolution,
// or else its user's device. One that names one of several sites in its user's reach counts at
// their home, since those sites are planned together and any could have served it. At a site that
// is no user's home, the plays of all sites take the model's place.
//
// Plays that went on from a bookmark of an earlier day are taken out, whether or not they name
// a list. A viewer's first play of a series counts half as such a play, if it is of neither the
// first episode nor the last. They give a rate for a bookmark's own title and each of the 7
// episodes after it. Rates are measured over all sites, for five kinds of bookmark: a title
// given up, part of a film, part of an episode, a second episode and a later one. Today's
// bookmarks fade as plays do, and count at the site and resolution of the play that left them.
//
// With views, each title gives up the share that such plays have of its recent plays, and the
// site's bookmarks get those views. Less is moved where the bookmarks stand for few plays
// (half, at 300), and nothing if the plays end over a week before the views.
package dataset
