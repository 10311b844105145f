package dev.stoma.store.redis;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.stream.Collectors;

import org.springframework.core.io.ClassPathResource;
import org.springframework.data.redis.core.script.DigestUtils;

/** A Lua script beside this class. Each answers with one string. */
record RedisScript(String source, String sha1) {

	/** The named files, one after the other. */
	static RedisScript load(String... names) {
		String source = Arrays.stream(names).map(RedisScript::read).collect(Collectors.joining("\n"));
		return new RedisScript(source, DigestUtils.sha1DigestAsHex(source));
	}

	private static String read(String name) {
		try {
			return new ClassPathResource(name + ".lua", RedisScript.class).getContentAsString(StandardCharsets.UTF_8);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	static String text(byte[] reply) {
		return new String(reply, StandardCharsets.UTF_8);
	}

}
