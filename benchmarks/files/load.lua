-- Arguments: "upload FILE [TYPE]" posts that file; "tokens FILE HEADER PREFIX SENT" sends its lines
-- in turn, going on after those that were sent before.
function init(args)
  if args[1] == "upload" then
    wrk.method = "POST"
    wrk.headers["Content-Type"] = args[3] or "application/octet-stream"
    wrk.body = assert(io.open(args[2], "rb")):read("*a")
  elseif args[1] == "tokens" then
    local requests, sent = {}, tonumber(args[5])
    for token in io.lines(args[2]) do
      wrk.headers[args[3]] = args[4] .. token
      requests[#requests + 1] = wrk.format()
    end
    request = function()
      sent = sent % #requests + 1
      return requests[sent]
    end
  end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"requests": %d, "micros": %d, "p99": %d, "refused": %d, "broken": %d}\n',
    summary.requests, summary.duration, latency:percentile(99), errors.status,
    errors.connect + errors.read + errors.write + errors.timeout))
end
