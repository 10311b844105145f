package dev.stoma.internal.support.body;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.IllegalCharsetNameException;
import java.nio.charset.StandardCharsets;
import java.nio.charset.UnsupportedCharsetException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.support.http.HeaderText;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * Undoes content codings and charsets on a buffered body.
 */
public final class ContentCodings {

	private static final Pattern CHARSET = Pattern.compile(";\\s*charset\\s*=\\s*\"?([^\";\\s]*)",
			Pattern.CASE_INSENSITIVE);

	private ContentCodings() {
	}

	/**
	 * The codings that {@code Content-Encoding} names, in the order they were applied.
	 */
	public static List<String> of(HttpHeaders headers) {
		List<String> codings = new ArrayList<>(HeaderText.tokens(headers.getAll(HttpHeaderNames.CONTENT_ENCODING)));
		codings.removeIf("identity"::equals);
		codings.replaceAll((coding) -> coding.equals("x-gzip") ? "gzip" : coding);
		if (codings.size() > 2 || !Set.of("gzip", "deflate").containsAll(codings)) {
			throw new BodyFault(BodyFault.Reason.UNKNOWN_ENCODING, "The content encoding is not gzip or deflate");
		}
		return codings;
	}

	public static byte[] decode(byte[] bytes, List<String> codings, long limit, BufferBudget.Account account) {
		byte[] decoded = bytes;
		for (int i = codings.size() - 1; i >= 0 && decoded.length > 0; i--) {
			decoded = inflate(decoded, codings.get(i), limit, account);
		}
		return decoded;
	}

	private static byte[] inflate(byte[] bytes, String coding, long limit, BufferBudget.Account account) {
		try (GzipDecompressor decompressor = new GzipDecompressor(coding.equals("gzip"))) {
			decompressor.feed(bytes);
			decompressor.end();
			ByteArrayOutputStream out = new ByteArrayOutputStream();
			for (byte[] chunk = decompressor.next(); chunk != null; chunk = decompressor.next()) {
				if (out.size() + (long) chunk.length > limit) {
					throw BodyFault.tooLarge(limit);
				}
				account.charge(chunk.length);
				out.writeBytes(chunk);
			}
			return out.toByteArray();
		}
	}

	/** Some senders leave the zlib wrapper off {@code deflate}. */
	static boolean hasZlibHeader(byte[] bytes) {
		return bytes.length > 1 && (bytes[0] & 0x0f) == 8 && (((bytes[0] & 0xff) << 8) | (bytes[1] & 0xff)) % 31 == 0;
	}

	/**
	 * Decodes text in the declared charset, else the one a byte-order mark names, else
	 * UTF-8. The mark is dropped.
	 */
	public static String text(byte[] bytes, @Nullable String contentType) {
		Charset marked = markedCharset(bytes);
		Charset charset = declaredCharset(contentType);
		if (charset == null) {
			charset = (marked != null) ? marked : StandardCharsets.UTF_8;
		}
		else if (marked != null && !charset.name().contains(marked.name())) {
			// The upstream might believe either.
			throw new BodyFault(BodyFault.Reason.MALFORMED,
					"The body has the byte-order mark of " + marked + ", but Content-Type says " + charset);
		}
		try {
			// The quick way marks what it cannot read. So may the text itself.
			String text = new String(bytes, charset);
			if (text.indexOf('\uFFFD') >= 0) {
				text = charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
			}
			return text.startsWith("\uFEFF") ? text.substring(1) : text;
		}
		catch (CharacterCodingException ex) {
			throw new BodyFault(BodyFault.Reason.MALFORMED,
					"The body is not valid " + charset.name() + "; send UTF-8, or name its charset in Content-Type");
		}
	}

	public static @Nullable Charset declaredCharset(@Nullable String contentType) {
		if (contentType == null || contentType.indexOf(';') < 0) {
			return null;
		}
		Matcher matcher = CHARSET.matcher(contentType);
		if (!matcher.find()) {
			return null;
		}
		try {
			Charset charset = Charset.forName(matcher.group(1));
			// With two, the upstream might read other text than a policy checked.
			if (matcher.find() && !charset.equals(Charset.forName(matcher.group(1)))) {
				throw new BodyFault(BodyFault.Reason.UNKNOWN_CHARSET, "Content-Type names two charsets");
			}
			return charset;
		}
		catch (IllegalCharsetNameException | UnsupportedCharsetException ex) {
			throw new BodyFault(BodyFault.Reason.UNKNOWN_CHARSET, "The charset in Content-Type is not known");
		}
	}

	private static @Nullable Charset markedCharset(byte[] bytes) {
		String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
		if (start.equals("fffe0000") || start.equals("0000feff")) {
			return Charset.forName("UTF-32");
		}
		return (start.startsWith("fffe") || start.startsWith("feff")) ? StandardCharsets.UTF_16
				: start.startsWith("efbbbf") ? StandardCharsets.UTF_8 : null;
	}

}
