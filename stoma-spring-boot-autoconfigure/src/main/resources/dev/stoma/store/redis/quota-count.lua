-- ARGV: the change (1, 0 or -1), the limited period (1 to 3), its maximum, the time, and the
-- ends of a new hour, day and month. Times are in seconds.
-- Answers 'granted' or 'refused', then the end and the count of each period.
local change, limited, max, now = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])

local fields = {}
local stored = redis.pcall('GET', KEYS[1])
if type(stored) == 'string' then
	fields = { string.match(stored, '^(%d+) (%d+) (%d+) (%d+) (%d+) (%d+)$') }
end

local ends, used = {}, {}
for i = 1, 3 do
	ends[i], used[i] = tonumber(fields[2 * i - 1] or 0), tonumber(fields[2 * i] or 0)
	if ends[i] <= now then
		ends[i], used[i] = tonumber(ARGV[4 + i]), 0
	end
end

local granted = change == 1 and used[limited] < max
for i = 1, 3 do
	if granted then
		used[i] = used[i] + 1
	elseif change == -1 and ends[i] == tonumber(ARGV[4 + i]) then
		used[i] = math.max(0, used[i] - 1)
	end
end

local counts = string.format('%.0f %.0f %.0f %.0f %.0f %.0f', ends[1], used[1], ends[2], used[2], ends[3], used[3])
if granted or change == -1 then
	-- An hour more, for gateways whose clocks are behind.
	local life = math.max(ends[1], ends[2], ends[3], now) - now + 3600
	redis.call('SET', KEYS[1], counts, 'EX', string.format('%.0f', life))
end
return (granted and 'granted ' or 'refused ') .. counts
