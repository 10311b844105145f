-- ARGV: 'window' or 'bucket', permits, window in milliseconds, permits to take.
-- Answers 'granted <remaining> <reset>' or 'refused <retry after> <reset>'.
local max, window, permits = tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

local since, used = now, 0
local stored = redis.pcall('GET', KEYS[1])
if type(stored) == 'string' then
	local a, b = string.match(stored, '^(%d+) (%d+)$')
	if a then
		since, used = math.min(tonumber(a), now), tonumber(b)
	end
end

local remaining, reset
if ARGV[1] == 'window' then
	if now - since >= window then
		since, used = now, 0
	end
	reset = since + window - now
	if used + permits > max then
		return string.format('refused %.0f %.0f', reset, reset)
	end
	used = used + permits
	remaining = max - used
else
	-- A permit counts as the window's milliseconds, so each millisecond gives back max.
	local capacity, cost = max * window, permits * window
	since, used = now, math.max(0, used - (now - since) * max)
	if used + cost > capacity then
		return string.format('refused %.0f %.0f', math.ceil((used + cost - capacity) / max), math.ceil(used / max))
	end
	used = used + cost
	remaining, reset = math.floor((capacity - used) / window), math.ceil(used / max)
end
redis.call('SET', KEYS[1], string.format('%.0f %.0f', since, used), 'PX', string.format('%.0f', reset))
return string.format('granted %.0f %.0f', remaining, reset)
