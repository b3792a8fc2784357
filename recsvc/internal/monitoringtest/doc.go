// Package monitoringtest holds the alert rules and the Grafana dashboard in docs/deploy to
// the program. The package has only tests.
//
// promtool runs the rules on made-up series: each alert must fire alone on its own case, and none
// on a healthy service. A real Prometheus then scrapes the demo and a node of a cluster, on
// loopback, and must have data for every query of the dashboard and every series that a rule reads.
package monitoringtest
