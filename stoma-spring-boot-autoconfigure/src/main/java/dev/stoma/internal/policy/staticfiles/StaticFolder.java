package dev.stoma.internal.policy.staticfiles;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

import dev.stoma.PolicyContext;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.web.reactive.resource.ResourceHandlerUtils;

/** Finds files in a folder, and nothing outside it. Every method may block. */
public final class StaticFolder {

	private final Resource root;

	private StaticFolder(Resource root) {
		this.root = root;
	}

	/** Checks the option {@code location}. */
	public static StaticFolder of(String location, PolicyContext context) {
		Resource stated = context.resource(location.endsWith("/") ? location : location + "/");
		if (stated instanceof ClassPathResource folder) {
			context.check(!folder.getPath().isEmpty(), "location",
					"The whole class path holds the configuration too. Give a folder in it");
			context.check(folder.exists(), "location", "The class path has no such folder");
			return new StaticFolder(folder);
		}
		try {
			if (stated.isFile() && stated.getFile().isDirectory()) {
				return new StaticFolder(
						new FileSystemResource(stated.getFile().toPath().toAbsolutePath().normalize() + "/"));
			}
		}
		catch (IOException ex) {
			throw context.fault("location", "The folder cannot be read: " + ex.getMessage());
		}
		throw context.fault("location", "There is no such folder. Give a path, or a file: or classpath: location");
	}

	/**
	 * Whether a decoded segment is a plain name that is not hidden, on any operating
	 * system.
	 */
	public static boolean isServable(String name) {
		return !isHidden(name) && !name.endsWith(".") && !name.endsWith(" ")
				&& name.chars().noneMatch((c) -> c < ' ' || c == '/' || c == '\\' || c == ':');
	}

	static boolean isHidden(String name) {
		return name.startsWith(".") && !name.equals(".well-known");
	}

	/** The readable file at these decoded segments, if there is one. */
	public @Nullable Resource find(List<String> segments) {
		if (segments.isEmpty() || !segments.stream().allMatch(StaticFolder::isServable)) {
			return null;
		}
		String path = String.join("/", segments);
		try {
			Resource file = this.root.createRelative(path);
			boolean found = file.isReadable() && ResourceHandlerUtils.isResourceUnderLocation(this.root, file)
					&& (!file.isFile() || isReallyAt(file.getFile().toPath().toRealPath(), path));
			return found ? file : null;
		}
		catch (IOException | IllegalArgumentException ex) {
			// It has just been removed, or no file can have this name.
			return null;
		}
	}

	/**
	 * A link must not lead out of the folder, and neither a link nor other letter case
	 * may give a file a second path, which a guard on the first would miss.
	 */
	private boolean isReallyAt(Path real, String path) throws IOException {
		return Files.isRegularFile(real) && real.toString().replace(File.separatorChar, '/').endsWith("/" + path)
				&& (this.root instanceof ClassPathResource
						|| real.startsWith(this.root.getFile().toPath().toRealPath()));
	}

}
