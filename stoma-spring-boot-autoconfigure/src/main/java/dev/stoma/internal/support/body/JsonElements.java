package dev.stoma.internal.support.body;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Pattern;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.async.ByteArrayFeeder;
import dev.stoma.internal.support.http.HeaderText;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/**
 * Copies a stream of JSON token by token, and passes the elements of one array, or each
 * line of NDJSON, through an editor.
 */
public final class JsonElements implements ByteStage {

	private static final Pattern BAD_ESCAPE = Pattern.compile("~(?![01])");

	private static final int SLICE = 32 * 1024;

	/** Room for the separator and indentation before a value that has not ended yet. */
	private static final int LEAD = 1024;

	private static final int OUTSIDE = -1;

	private final JsonParser parser;

	private final ByteArrayOutputStream output = new ByteArrayOutputStream();

	private final JsonGenerator generator;

	private final JsonTreeBuilder element = new JsonTreeBuilder();

	/** Null for NDJSON. */
	private final @Nullable JsonPointer array;

	private final long arrayDepth;

	private final long limit;

	private final BiConsumer<@Nullable Object, Consumer<@Nullable Object>> editor;

	private final Consumer<@Nullable Object> emitter = this::emit;

	private ByteBuffer input = ByteBuffer.allocate(0);

	/** What came just before the input. */
	private final byte[] lastBytes = new byte[2];

	private long fed;

	/** Where the element, or the token outside the array, that is being read began. */
	private long start;

	/** The number of containers open around the elements, while among them. */
	private int elementDepth;

	private int depth;

	private boolean documentEnded;

	private boolean inputEnded;

	private JsonElements(@Nullable String array, long limit,
			BiConsumer<@Nullable Object, Consumer<@Nullable Object>> editor) throws IOException {
		this.parser = Json.mapper().getFactory().createNonBlockingByteArrayParser();
		this.generator = Json.mapper().createGenerator(this.output).setRootValueSeparator(null);
		this.array = (array != null) ? JsonPointer.compile(array) : null;
		this.arrayDepth = (array != null) ? array.chars().filter((c) -> c == '/').count() : 0;
		this.elementDepth = (array != null) ? OUTSIDE : 0;
		this.limit = limit;
		this.editor = editor;
	}

	public static boolean isPointer(String text) {
		return (text.isEmpty() || text.startsWith("/")) && !BAD_ESCAPE.matcher(text).find();
	}

	/**
	 * Edits a body as its headers describe it. The result is uncompressed UTF-8.
	 * @throws BodyFault at once if the coding or charset is unknown
	 */
	public static Flux<byte[]> edit(Flux<byte[]> body, HttpHeaders headers, String array, long limit,
			BiConsumer<@Nullable Object, Consumer<@Nullable Object>> editor) {
		String type = headers.get(HttpHeaderNames.CONTENT_TYPE);
		List<String> codings = ContentCodings.of(headers);
		Charset charset = ContentCodings.declaredCharset(type);
		Flux<byte[]> text = body;
		for (int i = codings.size() - 1; i >= 0; i--) {
			boolean gzip = codings.get(i).equals("gzip");
			text = ByteStage.apply(text, () -> new GzipDecompressor(gzip));
		}
		if (charset != null && !charset.equals(StandardCharsets.UTF_8)) {
			text = ByteStage.apply(text, () -> new CharsetTranscoder(charset));
		}
		return ByteStage.apply(text,
				() -> new JsonElements(HeaderText.isJsonLines(type) ? null : array, limit, editor));
	}

	@Override
	public void feed(byte[] chunk) {
		for (int i = Math.max(0, this.input.limit() - 2); i < this.input.limit(); i++) {
			this.lastBytes[0] = this.lastBytes[1];
			this.lastBytes[1] = this.input.get(i);
		}
		this.input = ByteBuffer.wrap(chunk);
	}

	@Override
	public void end() {
		// The space ends a final number, which the parser would take half-written.
		feed(new byte[] { ' ' });
		this.inputEnded = true;
	}

	@Override
	public byte @Nullable [] next() {
		try {
			while (this.input.hasRemaining() && this.output.size() == 0) {
				readSlice();
			}
		}
		catch (IOException | NumberFormatException ex) {
			// Without the cause, whose message quotes the body.
			throw new BodyFault(BodyFault.Reason.MALFORMED,
					"The body is not valid JSON near byte " + this.parser.currentLocation().getByteOffset());
		}
		byte[] chunk = (this.output.size() != 0) ? this.output.toByteArray() : null;
		this.output.reset();
		return chunk;
	}

	private void readSlice() throws IOException {
		ByteArrayFeeder feeder = (ByteArrayFeeder) this.parser.getNonBlockingInputFeeder();
		int from = this.input.position();
		int to = from + Math.min(SLICE, this.input.remaining());
		this.input.position(to);
		feeder.feedInput(this.input.array(), from, to);
		this.fed += to - from;
		readTokens();
		if (this.fed - this.start > this.limit + LEAD) {
			throw tooLarge();
		}
		if (this.inputEnded) {
			feeder.endOfInput();
			readTokens();
			if (this.depth > 0 || this.element.isOpen()) {
				throw new BodyFault(BodyFault.Reason.MALFORMED, "The JSON is cut short");
			}
		}
		this.generator.flush();
	}

	private void readTokens() throws IOException {
		for (JsonToken token = this.parser.nextToken(); token != null
				&& token != JsonToken.NOT_AVAILABLE; token = this.parser.nextToken()) {
			if (this.element.isOpen() || (this.depth == this.elementDepth && token != JsonToken.END_ARRAY)) {
				readElement(token);
			}
			else {
				copy(token);
			}
		}
	}

	private void readElement(JsonToken token) throws IOException {
		if (!this.element.isOpen()) {
			this.start = position() - (token.isStructStart() ? 1 : this.parser.getTextLength());
		}
		if (token.isNumeric()) {
			this.element.add(Json.number(numberText()));
		}
		else {
			this.element.add(token, this.parser);
		}
		if (!this.element.isOpen()) {
			long end = position();
			if (end - this.start > this.limit) {
				throw tooLarge();
			}
			this.start = end;
			this.editor.accept(this.element.take(), this.emitter);
		}
	}

	private void copy(JsonToken token) throws IOException {
		if (this.documentEnded) {
			throw new BodyFault(BodyFault.Reason.MALFORMED, "There is more after the JSON document");
		}
		if (token == JsonToken.START_ARRAY && this.depth == this.arrayDepth
				&& this.parser.getParsingContext().pathAsPointer().equals(this.array)) {
			this.elementDepth = this.depth + 1;
		}
		else if (token == JsonToken.END_ARRAY) {
			this.elementDepth = OUTSIDE;
		}
		if (token.isNumeric()) {
			this.generator.writeNumber(numberText());
		}
		else {
			this.generator.copyCurrentEvent(this.parser);
		}
		this.depth += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
		this.documentEnded = this.depth == 0;
		this.start = position();
	}

	/**
	 * Jackson's non-blocking parser reads -0 as 0, so the sign is taken from the input.
	 */
	private String numberText() throws IOException {
		String text = this.parser.getText();
		if (!text.equals("0")) {
			return text;
		}
		int sign = this.input.position() - (int) (this.fed - position()) - 2;
		return (((sign >= 0) ? this.input.get(sign) : this.lastBytes[2 + sign]) == '-') ? "-0" : text;
	}

	private void emit(@Nullable Object value) {
		try {
			JsonTreeBuilder.write(value, this.generator);
			if (this.array == null) {
				this.generator.writeRaw('\n');
			}
		}
		catch (IOException ex) {
			throw new IllegalArgumentException("The edited element cannot be written as JSON", ex);
		}
	}

	private long position() {
		return this.parser.currentLocation().getByteOffset();
	}

	private BodyFault tooLarge() {
		return new BodyFault(BodyFault.Reason.TOO_LARGE, "A JSON element is larger than " + this.limit + " bytes");
	}

}
