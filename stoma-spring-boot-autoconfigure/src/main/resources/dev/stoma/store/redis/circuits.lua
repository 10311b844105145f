-- ARGV: 'open', 'close' or 'list', the time now, the circuit, the time until which it is open.
local MAX_CIRCUITS = 10000
local action, now = ARGV[1], ARGV[2]

if redis.call('TYPE', KEYS[1]).ok ~= 'zset' then
	if action ~= 'open' then
		return ''
	end
	redis.call('DEL', KEYS[1])
end

if action == 'list' then
	return table.concat(redis.call('ZRANGEBYSCORE', KEYS[1], '(' .. now, '+inf', 'WITHSCORES'), '\n')
elseif action == 'close' then
	redis.call('ZREM', KEYS[1], ARGV[3])
else
	redis.call('ZADD', KEYS[1], ARGV[4], ARGV[3])
	redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
	redis.call('ZREMRANGEBYRANK', KEYS[1], 0, -MAX_CIRCUITS - 1)
	local last = redis.call('ZRANGE', KEYS[1], -1, -1, 'WITHSCORES')[2]
	if last then
		redis.call('PEXPIRE', KEYS[1], string.format('%.0f', last - now))
	end
end
return ''
