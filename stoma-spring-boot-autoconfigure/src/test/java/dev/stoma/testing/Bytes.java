package dev.stoma.testing;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;

/**
 * Bodies for {@link RawConnection}, whose text holds one character for each byte.
 */
public final class Bytes {

	private Bytes() {
	}

	public static String encoded(String text, String charset) {
		return new String(text.getBytes(Charset.forName(charset)), StandardCharsets.ISO_8859_1);
	}

	public static byte[] of(String raw) {
		return raw.getBytes(StandardCharsets.ISO_8859_1);
	}

	public static String gzip(String raw) {
		ByteArrayOutputStream packed = new ByteArrayOutputStream();
		try (OutputStream out = new GZIPOutputStream(packed)) {
			out.write(of(raw));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		return packed.toString(StandardCharsets.ISO_8859_1);
	}

	public static String deflate(String raw, boolean wrapped) {
		ByteArrayOutputStream packed = new ByteArrayOutputStream();
		Deflater deflater = new Deflater(Deflater.DEFAULT_COMPRESSION, !wrapped);
		try (OutputStream out = new DeflaterOutputStream(packed, deflater)) {
			out.write(of(raw));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		finally {
			deflater.end();
		}
		return packed.toString(StandardCharsets.ISO_8859_1);
	}

}
