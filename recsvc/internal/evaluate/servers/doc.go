// Package servers compares the placements of joint/servers by replaying daily views.
//
// Each site's renditions are placed anew every day, by a forecast from earlier days only, and
// that day's views are then played. Every placement is tried with the regional and the national
// forecast, whatever the site has chosen. There are no recommendations and no fill budget.
//
//   - A site plays all views of its region, even if another site shares the region. A site
//     without a region plays those of all regions.
//   - A view asks for the best rendition within its resolution, or within the default one. A
//     title's forecast is split over its renditions by the resolutions of its earlier views.
//   - A view is served if any of the site's servers holds its rendition.
//   - Bytes moved are those of renditions that their server did not hold the day before. The
//     first day is not counted. Bytes missed count a whole rendition for each unserved view.
//   - A share of each disk may be an LRU cache for what is not placed, and each title then uses
//     one server's. A day's views come in a seeded random order. Above a million views at a
//     site in a day, they come in groups that hit or miss together.
//   - The t-tests are two-sided, on views served, and paired by day. They take the days as
//     independent, so p is too small where a difference persists from day to day.
package servers
