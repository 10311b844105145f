-- The ids of one group's sessions, scored by when each ends at the latest. ARGV is one of:
--   add, id, the session's greatest age in milliseconds
--   next, ids that have been dealt with: forgets those, and returns up to 100 more
if ARGV[1] == 'add' then
	local time = redis.call('TIME')
	local now = time[1] * 1000 + math.floor(time[2] / 1000)
	redis.call('ZADD', KEYS[1], string.format('%d', now + ARGV[3]), ARGV[2])
	if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[3]) then
		redis.call('PEXPIRE', KEYS[1], ARGV[3])
	end
	redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', string.format('(%d', now))
	return ''
end

for id in string.gmatch(ARGV[2] or '', '%S+') do
	redis.call('ZREM', KEYS[1], id)
end
return table.concat(redis.call('ZRANGE', KEYS[1], 0, 99), ' ')
