package dev.stoma.internal.management;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

import dev.stoma.internal.management.database.DatabaseLocation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class H2StorageTests extends StorageContract {

	@TempDir
	Path folder;

	@Override
	DatabaseLocation location() {
		return DatabaseLocation.embedded(this.folder.resolve("data"));
	}

	@Override
	String fixture() {
		return "schema-1-h2.sql";
	}

	@Test
	void aSecondProcessIsToldThatTheFileIsInUse() throws IOException {
		connect();
		stop(this.admin);
		// H2 meets the same lock here as when another process holds it.
		try (FileChannel file = FileChannel.open(this.folder.resolve("data/stoma.mv.db"), StandardOpenOption.WRITE);
				FileLock lock = file.lock()) {
			assertThatThrownBy(this::connect).hasMessageContainingAll("in use by another process", "stoma.data-dir");
			assertThat(lock.isValid()).isTrue();
		}
	}

	@Test
	void aFolderThatCannotBeMadeStopsTheStart() throws IOException {
		Files.writeString(this.folder.resolve("data"), "a file");
		assertThatThrownBy(this::connect).hasMessageContaining("cannot be written");
	}

}
