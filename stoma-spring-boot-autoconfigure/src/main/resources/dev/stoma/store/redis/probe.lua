-- Shows that the node which holds KEYS[1] answers.
return tostring(redis.call('EXISTS', KEYS[1]))
