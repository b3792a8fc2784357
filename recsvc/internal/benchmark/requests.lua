-- Asks for the paths in paths.txt in turn, after as many as its argument says, and ends with one line of JSON.
local requests, sent = {}, 0

function init(args)
  sent = tonumber(args[1])
  local ending = " HTTP/1.1\r\nHost: " .. wrk.host .. "\r\n\r\n"
  for path in io.lines("paths.txt") do
    requests[#requests + 1] = "GET " .. path .. ending
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary, latency)
  local e, steps, latencies = summary.errors, 1000, {}
  for step = 1, steps do
    latencies[step] = string.format("%d", latency:percentile(100 * (step - 0.5) / steps))
  end
  io.write(string.format('{"requests": %d, "microseconds": %d, "failed": %d, "latencies": [%s]}\n',
    summary.requests, summary.duration, e.connect + e.read + e.write + e.status + e.timeout, table.concat(latencies, ",")))
end
