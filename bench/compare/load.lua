-- Sends the requests in a file round and round. A line is a token, which may be empty, a tab and a body.
-- Each NUMBER in a body becomes a number never used before.
local requests, bodies, sent = {}, {}, 0

function init(args)
  wrk.method = "POST"
  wrk.headers["content-type"] = args[2]
  sent = tonumber(args[3])
  for line in io.lines(args[1]) do
    local token, body = line:match("^(.-)\t(.*)$")
    wrk.headers["authorization"] = token ~= "" and "Bearer " .. token or nil
    bodies[#bodies + 1] = body
    requests[#bodies] = not body:find("NUMBER") and wrk.format(nil, nil, nil, body)
  end
end

function request()
  sent = sent + 1
  local index = sent % #bodies + 1
  return requests[index] or wrk.format(nil, nil, nil, (bodies[index]:gsub("NUMBER", string.format("%d", sent))))
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('{"requests":%d,"bytes":%d,"seconds":%f,"p50":%f,"p99":%f,"failures":%d}\n',
    summary.requests, summary.bytes, summary.duration / 1e6, latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
