package dev.stoma.internal.support.body;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;

import com.aayushatharva.brotli4j.encoder.BrotliOutputStream;
import com.aayushatharva.brotli4j.encoder.Encoder;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import io.netty.handler.codec.compression.Brotli;
import io.netty.handler.codec.compression.Zstd;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/**
 * Compresses a stream, and flushes after each chunk so that nothing is held back. The
 * methods are synchronized because a cancel from another thread frees native memory.
 */
public final class Compressor implements ByteStage {

	/** A window of 256 KB, which bounds the memory of each open response. */
	private static final int WINDOW_BITS = 18;

	private final ByteArrayOutputStream output = new ByteArrayOutputStream();

	private final OutputStream encoder;

	private boolean closed;

	private Compressor(String coding) throws IOException {
		this.encoder = switch (coding) {
			case "br" -> BrotliSupport.open(this.output);
			case "zstd" -> ZstdSupport.open(this.output);
			default -> new GZIPOutputStream(this.output, 8192, true);
		};
	}

	/**
	 * The codings whose libraries are present, the best first. The first call loads them,
	 * and so blocks.
	 */
	public static List<String> codings() {
		List<String> codings = new ArrayList<>();
		if (Brotli.isAvailable()) {
			codings.add("br");
		}
		if (Zstd.isAvailable()) {
			codings.add("zstd");
		}
		codings.add("gzip");
		return codings;
	}

	/**
	 * The chunks in one of the {@link #codings()}. A stream that fails gets no end
	 * marker.
	 */
	public static Flux<byte[]> compress(Flux<byte[]> chunks, String coding) {
		return ByteStage.apply(chunks, () -> new Compressor(coding));
	}

	@Override
	public synchronized void feed(byte[] chunk) {
		try {
			if (!this.closed && chunk.length > 0) {
				this.encoder.write(chunk);
				this.encoder.flush();
			}
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	@Override
	public void end() {
		close();
	}

	@Override
	public synchronized byte @Nullable [] next() {
		byte[] ready = (this.output.size() > 0) ? this.output.toByteArray() : null;
		this.output.reset();
		return ready;
	}

	@Override
	public synchronized void close() {
		try {
			if (!this.closed) {
				this.closed = true;
				this.encoder.close();
			}
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/** Loaded only if Brotli4j is present. */
	private static final class BrotliSupport {

		static OutputStream open(OutputStream output) throws IOException {
			// The default quality of 11 is for files that are compressed ahead of time.
			return new BrotliOutputStream(output, new Encoder.Parameters().setQuality(4).setWindow(WINDOW_BITS));
		}

	}

	/** Loaded only if zstd-jni is present. */
	private static final class ZstdSupport {

		static OutputStream open(OutputStream output) throws IOException {
			return new ZstdOutputStreamNoFinalizer(output).setLevel(3).setWindowLog(WINDOW_BITS);
		}

	}

}
