-- Asks for the paths in paths.txt in turn, and ends with one line of JSON.
local requests, sent = {}, 0

function init()
  for path in io.lines("paths.txt") do
    requests[#requests + 1] = wrk.format("GET", path)
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary)
  local e = summary.errors
  io.write(string.format('{"requests": %d, "microseconds": %d, "failed": %d}\n',
    summary.requests, summary.duration, e.connect + e.read + e.write + e.status))
end
