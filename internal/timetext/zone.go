// Package timetext reads and writes dates and times as people and programs spell them.
package timetext

import (
	"fmt"
	"time"
	_ "time/tzdata" // files name zones that the machine may not know
)

// NoZone is the location of a clock reading that came with no zone.
var NoZone = time.FixedZone("no zone", 0)

// HasZone reports whether t is an instant, and not a mere clock reading.
func HasZone(t time.Time) bool { return t.Location() != NoZone }

// Clock returns what a clock in t's zone showed, with no zone.
func Clock(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.Add(time.Duration(offset) * time.Second).In(NoZone)
}

// Append writes t in the form 2013-01-01 00:30:00, with its fraction and offset if it has them.
func Append(buffer []byte, t time.Time) []byte {
	if HasZone(t) {
		return t.AppendFormat(buffer, "2006-01-02 15:04:05.999999-07:00")
	}
	return t.AppendFormat(buffer, "2006-01-02 15:04:05.999999")
}

// Zone returns the location that Arrow calls name: none, an offset such as +09:00, or an IANA name.
func Zone(name string) (*time.Location, error) {
	if name == "" {
		return NoZone, nil
	}
	if t, err := time.Parse("-07:00", name); err == nil {
		_, offset := t.Zone()
		return time.FixedZone(name, offset), nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil || zone == time.Local {
		return nil, fmt.Errorf("the time zone %q is unknown", name)
	}
	return zone, nil
}

// ZoneName is the inverse of Zone.
func ZoneName(zone *time.Location) string {
	if zone == NoZone {
		return ""
	}
	return zone.String()
}

// Portable returns t's location if other programs know its name, and else its offset.
func Portable(t time.Time) *time.Location {
	if name := ZoneName(t.Location()); name != "" || !HasZone(t) {
		if zone, err := Zone(name); err == nil {
			return zone
		}
	}
	_, offset := t.Zone()
	return time.FixedZone(t.Format("-07:00"), offset)
}
