-- Shows that the node which holds KEYS[1] answers, and is a master that takes writes.
-- No sorted set has this member, so nothing changes, and a full Redis allows it. Other
-- errors, such as WRONGTYPE, say nothing against the node.
redis.call('EXISTS', KEYS[1])
local reply = redis.pcall('ZREM', KEYS[1], '\n')
local problem = type(reply) == 'table' and reply.err or ''
if string.find(problem, 'READONLY', 1, true) or string.find(problem, 'NOREPLICAS', 1, true) then
	return reply
end
return ''
