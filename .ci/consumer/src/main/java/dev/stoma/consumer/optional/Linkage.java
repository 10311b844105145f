package dev.stoma.consumer.optional;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.FieldVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.Opcodes;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.asm.Type;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/**
 * Resolves every reference in Stoma's classes against this class path, including those on
 * paths that no traffic takes.
 */
final class Linkage {

	private static final Pattern NAMED_TYPE = Pattern.compile("L([\\w$]+(?:/[\\w$]+)+)[;<]");

	private final Map<String, Optional<Shape>> shapes = new HashMap<>();

	private final Set<String> problems = new TreeSet<>();

	private String current = "";

	private Linkage() {
	}

	static Set<String> problems() throws IOException {
		Linkage linkage = new Linkage();
		Resource[] classes = new PathMatchingResourcePatternResolver().getResources("classpath*:dev/stoma/**/*.class");
		for (Resource resource : classes) {
			if (!resource.getFilename().contains("$$SpringCGLIB$$")) {
				linkage.check(new ClassReader(resource.getContentAsByteArray()));
			}
		}
		linkage.require(linkage.shapes.containsKey("dev/stoma/internal/web/StomaWebFilter"), "Stoma was not scanned");
		return linkage.problems;
	}

	private void check(ClassReader type) {
		this.current = type.getClassName();
		checkConstants(type);
		List<Shape> lineage = lineage(this.current).toList();
		if (!Modifier.isAbstract(type.getAccess())) {
			unimplemented(lineage).forEach((method) -> require(false, "does not implement " + method));
		}
		for (Shape parent : lineage.subList(1, lineage.size())) {
			require(!Modifier.isFinal(parent.access), "extends a final class");
			lineage.get(0).members.keySet().forEach((member) -> {
				int access = parent.members.getOrDefault(member, 0);
				require(!member.contains("(") || !Modifier.isFinal(access) || Modifier.isPrivate(access)
						|| Modifier.isStatic(access), "overrides the final " + member);
			});
		}
		type.accept(new ClassVisitor(SpringAsmInfo.ASM_VERSION) {
			@Override
			public MethodVisitor visitMethod(int access, String name, String descriptor, String signature,
					String[] exceptions) {
				return new Uses();
			}
		}, 0);
	}

	/** Finds the types named anywhere: in code, descriptors, signatures and annotations. */
	private void checkConstants(ClassReader type) {
		char[] buffer = new char[type.getMaxStringLength()];
		for (int index = 1; index < type.getItemCount(); index++) {
			int offset = type.getItem(index);
			int tag = (offset != 0) ? type.readByte(offset - 1) : 0;
			if (tag == 7 && !type.readUTF8(offset, buffer).startsWith("[")) {
				shape(type.readUTF8(offset, buffer));
			}
			else if (tag == 1) {
				StringBuilder text = new StringBuilder();
				for (int at = 0; at < type.readUnsignedShort(offset); at++) {
					text.append((char) type.readByte(offset + 2 + at));
				}
				NAMED_TYPE.matcher(text).results().forEach((name) -> shape(name.group(1)));
			}
		}
	}

	private void checkMember(String owner, String member, boolean isStatic) {
		if (owner.startsWith("[") || owner.startsWith("java/")) {
			return;
		}
		Integer access = lineage(owner).limit(member.startsWith("<init>") ? 1 : Long.MAX_VALUE)
			.map((shape) -> shape.members.get(member))
			.filter((found) -> found != null)
			.findFirst()
			.orElse(null);
		require(access != null && Modifier.isStatic(access) == isStatic
				&& (owner.startsWith("dev/stoma/") || Modifier.isPublic(access) || Modifier.isProtected(access)),
				"cannot use " + owner + "." + member);
	}

	private Stream<String> unimplemented(List<Shape> lineage) {
		return lineage.stream()
			.flatMap((shape) -> shape.members.keySet().stream())
			.distinct()
			.filter((member) -> lineage.stream()
				.allMatch((shape) -> Modifier.isAbstract(shape.members.getOrDefault(member, Modifier.ABSTRACT))));
	}

	private Stream<Shape> lineage(String name) {
		return shape(name).stream()
			.flatMap((shape) -> Stream.concat(Stream.of(shape), shape.parents.stream().flatMap(this::lineage)));
	}

	private Optional<Shape> shape(String name) {
		Optional<Shape> shape = this.shapes.computeIfAbsent(name, Shape::read);
		require(shape.isPresent(), "needs the missing " + name);
		return shape;
	}

	private void require(boolean holds, String problem) {
		if (!holds) {
			this.problems.add(this.current + " " + problem);
		}
	}

	/** The fields and methods that a method's code uses, and the lambdas it makes. */
	private final class Uses extends MethodVisitor {

		Uses() {
			super(SpringAsmInfo.ASM_VERSION);
		}

		@Override
		public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
			checkMember(owner, name + descriptor, opcode == Opcodes.GETSTATIC || opcode == Opcodes.PUTSTATIC);
		}

		@Override
		public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
			checkMember(owner, name + descriptor, opcode == Opcodes.INVOKESTATIC);
			require(owner.startsWith("[")
					|| shape(owner).map((shape) -> Modifier.isInterface(shape.access) == isInterface).orElse(true),
					"mistakes whether " + owner + " is an interface");
		}

		@Override
		public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
			if (bootstrap.getOwner().endsWith("/LambdaMetafactory")) {
				Handle body = (Handle) arguments[1];
				checkMember(body.getOwner(), body.getName() + body.getDesc(), body.getTag() == Opcodes.H_INVOKESTATIC);
				String type = Type.getReturnType(descriptor).getInternalName();
				unimplemented(lineage(type).toList())
					.forEach((method) -> require(method.equals(name + arguments[0]), "has a lambda without " + method));
			}
		}

	}

	/** What a class file declares. */
	private static final class Shape extends ClassVisitor {

		private final List<String> parents = new ArrayList<>();

		private final Map<String, Integer> members = new HashMap<>();

		private int access;

		Shape() {
			super(SpringAsmInfo.ASM_VERSION);
		}

		static Optional<Shape> read(String name) {
			try (InputStream bytes = Linkage.class.getResourceAsStream("/" + name + ".class")) {
				if (bytes == null) {
					return Optional.empty();
				}
				Shape shape = new Shape();
				new ClassReader(bytes).accept(shape, ClassReader.SKIP_CODE);
				return Optional.of(shape);
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

		@Override
		public void visit(int version, int access, String name, String signature, String parent, String[] interfaces) {
			this.access = access;
			Stream.concat(Stream.ofNullable(parent), Stream.of(interfaces)).forEach(this.parents::add);
		}

		@Override
		public FieldVisitor visitField(int access, String name, String descriptor, String signature, Object value) {
			this.members.put(name + descriptor, access);
			return null;
		}

		@Override
		public MethodVisitor visitMethod(int access, String name, String descriptor, String signature,
				String[] exceptions) {
			this.members.put(name + descriptor, access);
			return null;
		}

	}

}
