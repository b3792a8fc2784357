package manifest

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// stream is a manifest with one quality level.
func stream(chunks string) string {
	return `<SmoothStreamingMedia><StreamIndex Type="video" Url="{start time}"><QualityLevel MaxWidth="1920" MaxHeight="1080"/>` +
		chunks + `</StreamIndex></SmoothStreamingMedia>`
}

func utf16(text string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text) // It takes any text.
	return encoded
}

var smoothExamples = []example{
	{name: "selection", body: `<SmoothStreamingMedia>
		<StreamIndex Type="video" MaxWidth="1920" MaxHeight="800" Url="Q({bitrate},{CustomAttributes})/F(video={start time})">
			<QualityLevel Bitrate="9" MaxWidth="1920" MaxHeight="800"/><QualityLevel Bitrate="5" MaxWidth="1280" MaxHeight="720"/>
			<QualityLevel Bitrate="8"><CustomAttributes><Attribute Name="hw" Value="1"/></CustomAttributes></QualityLevel><c d="20"/></StreamIndex>
		<StreamIndex Type="audio" Url="Q({Bitrate})/F(audio={start_time})"><QualityLevel Bitrate="1"/><c t="3" d="20"/></StreamIndex>
		<StreamIndex Type="text" ManifestOutput="TRUE" Url="cues"><QualityLevel/><c d="20"/></StreamIndex></SmoothStreamingMedia>`,
		want: []string{"Q(9)/F(video=0)", "Q(8,hw=1)/F(video=0)", "Q(1)/F(audio=3)"}},
	{name: "r is the total", body: stream(`<c d="10" r="3"/><c d="5"/><c d="1"/>`), want: []string{"0", "10", "20", "30", "35"}},
	{name: "d from the next t", body: stream(`<c t="10" r="2"/><c t="30"/><c t="35"/>`), want: []string{"10", "20", "30", "35"}},
	{name: "64 bits", body: stream(`<c t="17000000000000001" d="2" r="2"/>`), want: []string{"17000000000000001", "17000000000000003"}},
	{name: "UTF-16", body: utf16(`<?xml version="1.0" encoding="utf-16"?>` + stream(`<c d="1"/>`)), want: []string{"0"}},
	{name: "no times", body: stream(`<c/><c/>`), err: "StreamIndex 1: chunk 1: it has no d"},
	{name: "other resolutions", body: `<SmoothStreamingMedia><StreamIndex Type="video"><QualityLevel Width="640" Height="360"/></StreamIndex></SmoothStreamingMedia>`, err: "only 360p"},
	{name: "odd height", body: strings.Replace(stream(`<c d="1"/>`), "1080", "800", 1), resolution: 800, want: []string{"0"}},
	{name: "live", body: `<SmoothStreamingMedia IsLive="TRUE"/>`, err: "is live"},
}

func TestSmooth(t *testing.T) { checkExamples(t, smoothExamples) }
func FuzzSmooth(f *testing.F) { fuzz(f, smoothExamples) }
