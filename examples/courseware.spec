// Students enrol in courses, and no enrolment may point at a course that is gone.
// Deleting a course conflicts with enrolling in it, which would leave such an enrolment, and with adding it,
// since the replicas would disagree on whether it exists.

@import Set;

@init
type Student;
type Course;

@variables
var students: Set;
var courses: Set;
var enrolled: [Student, Course]bool;

@invariant
forall s: Student, c: Course :: enrolled[s, c] ==> setIn(s, students) && setIn(c, courses);

@operations
procedure register(student: Student)
  modifies students;
  ensures setAdd(student, students, old(students));

procedure addCourse(course: Course)
  modifies courses;
  ensures setAdd(course, courses, old(courses));

procedure deleteCourse(course: Course)
  modifies courses;
  requires forall s: Student :: !enrolled[s, course];
  ensures setRemove(course, courses, old(courses));

procedure enrol(student: Student, course: Course)
  requires setIn(student, students) && setIn(course, courses);
{
  enrolled[student, course] := true;
}
